// Turns forms into confirmed calls of the JSON API.
import { byId, refresh, REFRESH_MS } from "./live.js";

const COMMAND_PATIENCE_MS = 30000;
const STUDY_PATIENCE_MS = 300000;
const FAILED_PRECONDITION = 9;

const dialog = /** @type {HTMLDialogElement} */ (byId("confirm"));
const reason = /** @type {HTMLInputElement} */ (dialog.querySelector("input"));
const send = /** @type {HTMLButtonElement} */ (byId("send"));

/** The command in the dialog. Its request id stays through retries, so that it acts once.
 * @type {{url: string, body: Record<string, unknown>, label: string}} */
let asked;

/** @type {ReturnType<typeof setTimeout> | undefined} */
let fading;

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
const filledIn = (form) => [...form.querySelectorAll("select"), ...form.querySelectorAll("input")].filter((input) => input.value !== "");

/** @param {string} tag @param {string | null | undefined} textContent */
const element = (tag, textContent) => Object.assign(document.createElement(tag), { textContent });

/** @param {HTMLFormElement} form */
export function ask(form) {
  const inputs = filledIn(form);
  const body = Object.assign(JSON.parse(form.dataset.fields ?? "{}"), ...inputs.map(fieldsOf), { requestId: crypto.randomUUID() });
  asked = {
    url: (form.dataset.post ?? "").replace(/\{(\w+)\}/, (_, field) => encodeURIComponent(body[field])),
    body,
    label: form.querySelector("button")?.textContent ?? "",
  };
  byId("question").textContent = form.dataset.question ?? "";
  byId("details").replaceChildren(
    ...inputs.flatMap((input) => [
      element("dt", input.parentElement?.firstChild?.textContent),
      element("dd", input instanceof HTMLSelectElement ? input.selectedOptions[0].text : `${input.value.replace("T", " ")} ${unitOf(input)}`.trim()),
    ]),
  );
  reason.value = "";
  reason.readOnly = false;
  send.disabled = false;
  send.textContent = "Confirm";
  byId("refusal").hidden = true;
  dialog.showModal();
}

/** A refusal has the operator's words where the service gives them.
 * @param {string} url @param {object} body @param {number} patience
 * @returns {Promise<{refusal?: string, code?: number, note?: string, summary?: string[]}>} */
async function post(url, body, patience) {
  try {
    const response = await fetch(url, {
      method: "POST",
      headers: { "content-type": "application/json" },
      body: JSON.stringify(body),
      signal: AbortSignal.timeout(patience),
    });
    const answer = await response.json();
    if (response.ok) return answer;
    const inWords = answer.details?.find((/** @type {{locale?: string}} */ detail) => detail.locale);
    return { refusal: `Refused: ${(inWords ?? answer).message}`, code: answer.code };
  } catch {
    return { refusal: "No answer came, so it may or may not have been carried out. Confirming again acts only once." };
  }
}

/** A slow answer may come when the dialog is closed, or asks about another command. */
export async function confirm() {
  const command = asked;
  send.disabled = true;
  reason.readOnly = true;
  let { refusal, code, note } = await post(command.url, { ...command.body, reason: reason.value }, COMMAND_PATIENCE_MS);
  const isInDialog = command === asked && dialog.open;
  if (isInDialog && refusal && code === FAILED_PRECONDITION && command.body.refuseDoubtful) {
    command.body.refuseDoubtful = false;
    refusal = refusal.replace("Refused:", "Is this right?");
    send.textContent = "Book it anyway";
  }
  if (isInDialog && refusal) {
    Object.assign(byId("refusal"), { textContent: refusal, hidden: false });
    send.disabled = false;
    return;
  }
  if (isInDialog) dialog.close();
  byId("done").textContent = `${command.label}: ${refusal ?? `done. ${note ?? ""}`}`.trim();
  clearTimeout(fading);
  if (!refusal) fading = setTimeout(() => (byId("done").textContent = ""), (note ? 20 : 4) * REFRESH_MS);
  await refresh();
}

/** It changes nothing, so it needs no confirmation.
 * @param {HTMLFormElement} form */
export async function tryWhatIf(form) {
  byId("answer").textContent = "The run is being made again.";
  const whatIf = Object.assign({}, ...filledIn(form).map(fieldsOf));
  const { refusal, code, summary } = await post(form.dataset.post ?? "", { whatIf }, STUDY_PATIENCE_MS);
  byId("answer").replaceChildren(...(summary ?? [code ? refusal : "No answer came."]).map((line) => element("p", line)));
}

byId("cancel").addEventListener("click", () => dialog.close());
