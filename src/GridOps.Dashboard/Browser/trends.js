// The cursor of the trends, and zooming by a drag. Both are drawn outside the part of the page that is kept live.
import { byId } from "./live.js";

const clock = new Intl.DateTimeFormat("sv-SE", { timeZone: document.body.dataset.zone, dateStyle: "short", timeStyle: "medium" });

/** The step under the cursor, and that at which a drag began. */
let current = 0;
/** @type {number | undefined} */
let anchor;

/** @param {Event} event */
const chartOf = ({ target }) => (target instanceof Element ? /** @type {HTMLElement | null} */ (target.closest(".trend-chart")) : null);

/** @param {HTMLElement} chart */
const paperOf = (chart) => /** @type {Element} */ (chart.querySelector(".paper")).getBoundingClientRect();

/** @param {HTMLElement} chart @param {number} step */
const timeOf = (chart, step) => Number(chart.dataset.start) + step * Number(chart.dataset.step);

/** @param {HTMLElement} chart @param {number} x */
const stepAt = (chart, x) => Math.floor(((x - paperOf(chart).left) / paperOf(chart).width) * Number(chart.dataset.steps));

/** @param {SVGElement} line */
function describe(line) {
  const [value, quality] = (line.dataset.values?.split(",")[current] ?? "").split("|");
  return `${line.dataset.label}: ${value === "" ? "no value" : `${value} ${line.dataset.unit}`}${quality ? ` (${quality})` : ""}`;
}

/** @param {HTMLElement} chart @param {number} step */
function moveTo(chart, step) {
  const steps = Number(chart.dataset.steps);
  const paper = paperOf(chart);
  const xOf = (/** @type {number} */ each) => paper.left + ((each + 0.5) / steps) * paper.width;
  current = Math.min(Math.max(step, 0), steps - 1);
  const x = xOf(current);
  const from = xOf(anchor ?? current);
  Object.assign(byId("cursor").style, {
    left: `${Math.min(x, from)}px`,
    top: `${paper.top}px`,
    width: `${Math.abs(x - from)}px`,
    height: `${paper.height}px`,
  });
  const lines = [.../** @type {NodeListOf<SVGElement>} */ (document.querySelectorAll("[data-values]"))].map(describe);
  const readout = byId("readout");
  readout.textContent = [clock.format(timeOf(chart, current)), ...lines].join("\n");
  readout.hidden = false;
  byId("cursor").hidden = false;
  readout.style.left = `${x > innerWidth / 2 ? x - readout.offsetWidth - 12 : x + 12}px`;
  readout.style.top = `${Math.max(0, Math.min(paper.top, innerHeight - readout.offsetHeight))}px`;
}

function hide() {
  anchor = undefined;
  byId("cursor").hidden = true;
  byId("readout").hidden = true;
}

document.addEventListener("pointermove", (event) => {
  const chart = chartOf(event);
  if (chart) {
    moveTo(chart, stepAt(chart, event.clientX));
  } else {
    hide();
  }
});

document.addEventListener("pointerdown", (event) => {
  const chart = chartOf(event);
  if (!chart) return;
  moveTo(chart, stepAt(chart, event.clientX));
  anchor = current;
});

document.addEventListener("pointerup", (event) => {
  const chart = chartOf(event);
  if (chart && anchor !== undefined && Math.abs(current - anchor) >= 3) {
    const query = new URLSearchParams(location.search);
    query.delete("hours");
    query.set("from", new Date(timeOf(chart, Math.min(anchor, current))).toISOString());
    query.set("to", new Date(timeOf(chart, Math.max(anchor, current) + 1)).toISOString());
    location.assign(`?${query}`);
  }
  anchor = undefined;
});

document.addEventListener("keydown", (event) => {
  const chart = chartOf(event);
  const way = { ArrowLeft: -1, ArrowRight: 1, Home: -Infinity, End: Infinity }[event.key];
  if (chart && way) {
    event.preventDefault();
    moveTo(chart, current + way * (event.shiftKey ? 20 : 1));
  }
  if (event.key === "Escape") hide();
});

document.addEventListener("scroll", hide);
