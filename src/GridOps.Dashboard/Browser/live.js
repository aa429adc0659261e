// Keeps the screen live. Text from the server is only ever set as text.

export const REFRESH_MS = 1000;
const PATIENCE_MS = 4000;

/** @param {string} id */
export const byId = (id) => /** @type {HTMLElement} */ (document.getElementById(id));

let lastRefresh = 0;

/** Makes a node like another, and keeps those that it can, with their focus and what was typed into them.
 * The attribute data-keep names what belongs to the browser: another attribute, or the children.
 * @param {Node} live @param {Node} fresh */
function patch(live, fresh) {
  if (!(live instanceof Element && fresh instanceof Element)) {
    if (live.nodeValue !== fresh.nodeValue) live.nodeValue = fresh.nodeValue;
    return;
  }
  const own = fresh.getAttribute("data-keep");
  if (own === "children") return;
  for (const { name } of [...live.attributes]) if (name !== own && !fresh.hasAttribute(name)) live.removeAttribute(name);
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

export async function refresh() {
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
