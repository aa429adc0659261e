// Trades a token for a session. One in a link comes after the #, which a browser never sends to a server.
export {};

const input = /** @type {HTMLInputElement} */ (document.querySelector("input"));
const refusal = /** @type {HTMLElement} */ (document.querySelector("[role=alert]"));

/** @param {string} token */
async function signIn(token) {
  const response = await fetch("/session", { method: "POST", headers: { authorization: `Bearer ${encodeURIComponent(token.trim())}` } }).catch(() => null);
  if (response?.ok) {
    location.reload();
  } else {
    const why = response?.status === 401 ? "This token is not valid." : (await response?.json().catch(() => null))?.message;
    refusal.textContent = why ?? "The service cannot be reached.";
    refusal.hidden = false;
  }
}

function followLink() {
  const token = new URLSearchParams(location.hash.slice(1)).get("token");
  if (token) {
    history.replaceState(null, "", location.pathname + location.search);
    void signIn(token);
  }
}

document.addEventListener("submit", (event) => {
  event.preventDefault();
  void signIn(input.value);
});
addEventListener("hashchange", followLink);
followLink();
