// Keeps the screen live, and turns its forms into confirmed calls of the JSON API. Text from the server is only ever set as text.
export {};

const REFRESH_MS = 1000;
const PATIENCE_MS = 4000;
const COMMAND_PATIENCE_MS = 30000;

/** @param {string} id */
const byId = (id) => /** @type {HTMLElement} */ (document.getElementById(id));
const dialog = /** @type {HTMLDialogElement} */ (byId("confirm"));
const reason = /** @type {HTMLInputElement} */ (dialog.querySelector("input"));
const send = /** @type {HTMLButtonElement} */ (byId("send"));

/** The command in the dialog. Its request id stays through retries, so that it acts once.
 * @type {{url: string, body: Record<string, unknown>, label: string}} */
let asked;
let lastRefresh = 0;
/** @type {ReturnType<typeof setTimeout> | undefined} */
let fading;

/** Makes a node like another, and keeps those that it can, with their focus and what was typed into them.
 * @param {Node} live @param {Node} fresh */
function patch(live, fresh) {
  if (!(live instanceof Element && fresh instanceof Element)) {
    if (live.nodeValue !== fresh.nodeValue) live.nodeValue = fresh.nodeValue;
    return;
  }
  for (const { name } of [...live.attributes]) if (!fresh.hasAttribute(name)) live.removeAttribute(name);
  for (const { name, value } of fresh.attributes) if (live.getAttribute(name) !== value) live.setAttribute(name, value);

  const key = (/** @type {Node} */ node) => node.nodeName + (node instanceof Element ? `#${node.id}` : "");
  const unused = Map.groupBy(live.childNodes, key);
  const pairs = [...fresh.childNodes].map((child) => ({ child, kept: unused.get(key(child))?.shift() }));
  for (const node of [...unused.values()].flat()) node.remove();
  pairs.forEach(({ child, kept }, index) => {
    if (kept) patch(kept, child);
    if (live.childNodes[index] !== (kept ?? child)) live.insertBefore(kept ?? child, live.childNodes[index] ?? null);
  });
}

async function refresh() {
  const mine = ++lastRefresh;
  let fresh = null;
  try {
    const response = await fetch(location.href, { headers: { accept: "text/html" }, signal: AbortSignal.timeout(PATIENCE_MS) });
    if (response.status === 401) location.reload();
    if (response.ok) fresh = new DOMParser().parseFromString(await response.text(), "text/html").getElementById("live");
  } catch {
    // It is shown as lost below.
  }
  if (mine !== lastRefresh) return;
  if (fresh) patch(byId("live"), fresh);
  byId("live").inert = !fresh;
  byId("lost").hidden = !!fresh;
  const lost = `NO CONNECTION. Nothing below is live: it is from ${byId("now").textContent}.`;
  if (!fresh && byId("lost").textContent !== lost) byId("lost").textContent = lost;
  setTimeout(() => mine === lastRefresh && refresh(), REFRESH_MS);
}

/** The instant at which the site's wall clock shows a reading, wherever the browser is.
 * @param {string} reading */
function siteTime(reading) {
  const clock = new Intl.DateTimeFormat("sv-SE", { timeZone: document.body.dataset.zone, dateStyle: "short", timeStyle: "medium" });
  const wanted = Date.parse(`${reading}Z`);
  const corrected = (/** @type {number} */ guess) => guess + wanted - Date.parse(`${clock.format(guess).replace(" ", "T")}Z`);
  return new Date(corrected(corrected(wanted))).toISOString();
}

/** The unit in which a number is typed: its own, or that of the choice which it goes with. Empty for none.
 * @param {HTMLInputElement} input */
function unitOf(input) {
  const choice = input.form?.elements.namedItem(input.dataset.unitOf ?? "");
  return (choice instanceof HTMLSelectElement ? choice.selectedOptions[0].dataset.unit : input.dataset.unit) ?? "";
}

/** The fields of the request that one input gives.
 * @param {HTMLInputElement | HTMLSelectElement} input @returns {Record<string, unknown>} */
function fieldsOf(input) {
  if (input instanceof HTMLSelectElement) return JSON.parse(input.value);
  if (input.dataset.seconds) return { [input.name]: `${Math.round(input.valueAsNumber * Number(input.dataset.seconds))}s` };
  if (input.type === "datetime-local") return { [input.name]: siteTime(input.value) };
  if (input.type !== "number") return { [input.name]: input.value };
  if (unitOf(input) === "%") return { [input.name]: input.valueAsNumber / 100 };
  // The API takes MW and Mvar, whatever the page shows.
  return { [input.name]: unitOf(input).startsWith("k") ? input.valueAsNumber / 1000 : input.valueAsNumber };
}

/** @param {HTMLFormElement} form */
function ask(form) {
  const inputs = [...form.querySelectorAll("select"), ...form.querySelectorAll("input")].filter((input) => input.value !== "");
  asked = {
    url: form.dataset.post ?? "",
    body: Object.assign(JSON.parse(form.dataset.fields ?? "{}"), ...inputs.map(fieldsOf), { requestId: crypto.randomUUID() }),
    label: form.querySelector("button")?.textContent ?? "",
  };
  byId("question").textContent = form.dataset.question ?? "";
  byId("details").replaceChildren(
    ...inputs.flatMap((input) => [
      Object.assign(document.createElement("dt"), { textContent: input.parentElement?.firstChild?.textContent }),
      Object.assign(document.createElement("dd"), {
        textContent:
          input instanceof HTMLSelectElement ? input.selectedOptions[0].text : `${input.value.replace("T", " ")} ${unitOf(input)}`.trim(),
      }),
    ]),
  );
  reason.value = "";
  send.disabled = reason.readOnly = false;
  byId("refusal").hidden = true;
  dialog.showModal();
}

/** Gives why it was not carried out, or nothing.
 * @param {typeof asked} command */
async function post({ url, body }) {
  try {
    const response = await fetch(url, {
      method: "POST",
      headers: { "content-type": "application/json" },
      body: JSON.stringify({ ...body, reason: reason.value }),
      signal: AbortSignal.timeout(COMMAND_PATIENCE_MS),
    });
    return response.ok ? "" : `Refused: ${(await response.json()).message}`;
  } catch {
    return "No answer came, so it may or may not have been carried out. Confirming again acts only once.";
  }
}

/** A slow answer may come when the dialog is closed, or asks about another command. */
async function confirm() {
  const command = asked;
  send.disabled = reason.readOnly = true;
  const refusal = await post(command);
  const isInDialog = command === asked && dialog.open;
  if (isInDialog && refusal) {
    Object.assign(byId("refusal"), { textContent: refusal, hidden: false });
    send.disabled = false;
    return;
  }
  if (isInDialog) dialog.close();
  byId("done").textContent = `${command.label}: ${refusal || "done."}`;
  clearTimeout(fading);
  if (!refusal) fading = setTimeout(() => (byId("done").textContent = ""), 4 * REFRESH_MS);
  await refresh();
}

document.addEventListener("submit", (event) => {
  event.preventDefault();
  const form = /** @type {HTMLFormElement} */ (event.target);
  void (dialog.contains(form) ? confirm() : ask(form));
});
document.addEventListener("click", async ({ target }) => {
  if (target === byId("cancel")) dialog.close();
  if (target === byId("sign-out") && (await fetch("/session", { method: "DELETE" })).ok) location.reload();
});
if (location.hash.startsWith("#token=")) history.replaceState(null, "", location.pathname + location.search);
setTimeout(refresh, REFRESH_MS);
