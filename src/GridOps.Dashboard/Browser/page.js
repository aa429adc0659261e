// Joins the page's parts to its events.
import { ask, confirm, tryWhatIf } from "./commands.js";
import { byId, refresh, REFRESH_MS } from "./live.js";
import "./diagram.js";
import "./trends.js";

/** A filter is all in the address, so that it can be kept and passed on.
 * @param {HTMLFormElement} form */
function show(form) {
  const filled = [...new FormData(form)].filter(([, value]) => value !== "");
  location.assign(`${location.pathname}?${new URLSearchParams(filled.map(([name, value]) => [name, String(value)]))}`);
}

document.addEventListener("submit", (event) => {
  event.preventDefault();
  const form = /** @type {HTMLFormElement} */ (event.target);
  if (byId("confirm").contains(form)) {
    void confirm();
  } else if (form.matches(".filter")) {
    show(form);
  } else if (form.matches("#what-if")) {
    void tryWhatIf(form);
  } else {
    ask(form);
  }
});

document.addEventListener("click", async ({ target }) => {
  if (target === byId("sign-out") && (await fetch("/session", { method: "DELETE" })).ok) location.reload();
});

if (location.hash.startsWith("#token=")) history.replaceState(null, "", location.pathname + location.search);
setTimeout(refresh, REFRESH_MS);
