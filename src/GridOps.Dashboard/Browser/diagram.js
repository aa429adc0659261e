// Pans and zooms the one-line diagram, by its size and the scroll of the box around it.
import { byId } from "./live.js";

/** Keeps one point of the box where it is.
 * @param {number} factor @param {number} x @param {number} y */
function zoom(factor, x, y) {
  const box = byId("drawing");
  const width = byId("one-line").getBoundingClientRect().width;
  const wanted = Math.min(Math.max(factor * width, 200), 40000);
  const left = ((box.scrollLeft + x) * wanted) / width - x;
  const top = ((box.scrollTop + y) * wanted) / width - y;
  byId("one-line").style.width = `${wanted}px`;
  box.scrollTo(left, top);
}

/** @param {Event} event */
const isOnDrawing = ({ target }) => target instanceof Element && target.closest("#one-line") !== null;

document.addEventListener("click", ({ target }) => {
  if (!(target instanceof HTMLElement && target.dataset.zoom)) return;
  const box = byId("drawing");
  const drawn = byId("one-line").getBoundingClientRect();
  const fit = Math.min((box.offsetWidth - 2) / drawn.width, (0.7 * innerHeight - 2) / drawn.height);
  zoom(target.dataset.zoom === "fit" ? fit : Number(target.dataset.zoom), box.clientWidth / 2, box.clientHeight / 2);
});

document.addEventListener(
  "wheel",
  (event) => {
    if (!event.ctrlKey || !isOnDrawing(event)) return;
    event.preventDefault();
    const box = byId("drawing").getBoundingClientRect();
    zoom(Math.exp(-event.deltaY / 400), event.clientX - box.left, event.clientY - box.top);
  },
  { passive: false },
);

document.addEventListener("mousemove", (event) => {
  if (event.buttons === 1 && isOnDrawing(event)) byId("drawing").scrollBy(-event.movementX, -event.movementY);
});
