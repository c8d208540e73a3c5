// Brings part of the page up to date in place, so that a refresh keeps the focus, a selection and a scroll position.

const keyOf = (/** @type {Node} */ node) => `${node.nodeName} ${node instanceof HTMLElement ? (node.dataset.key ?? "") : ""}`;

/** Marks a row, so that `redraw` knows it again when other rows come and go. */
export function keyed(/** @type {string | number} */ key, /** @type {HTMLElement} */ element) {
  element.dataset.key = `${key}`;
  return element;
}

/**
 * Like `replaceChildren`, but a node that is already there is changed and kept. Listeners are not
 * carried over, so this is for text and links.
 * @param {Element} parent
 * @param {import("./dom.js").Child[]} children
 */
export function redraw(parent, ...children) {
  /** @type {Map<string, ChildNode[]>} */
  const spare = new Map();
  for (const node of parent.childNodes) spare.set(keyOf(node), [...(spare.get(keyOf(node)) ?? []), node]);
  const wanted = children.map((child) => {
    const fresh = typeof child === "string" ? new Text(child) : child;
    const old = spare.get(keyOf(fresh))?.shift();
    if (old && !old.isEqualNode(fresh)) update(old, fresh);
    return old ?? fresh;
  });
  for (const node of [...spare.values()].flat()) node.remove();
  wanted.forEach((node, at) => {
    if (parent.childNodes[at] !== node) parent.insertBefore(node, parent.childNodes[at] ?? null);
  });
}

function update(/** @type {Node} */ old, /** @type {Node} */ fresh) {
  if (!(old instanceof Element && fresh instanceof Element)) {
    old.nodeValue = fresh.nodeValue;
    return;
  }
  // Whether it is unfolded is the reader's choice.
  if (old instanceof HTMLDetailsElement) fresh.toggleAttribute("open", old.open);
  for (const name of old.getAttributeNames()) if (!fresh.hasAttribute(name)) old.removeAttribute(name);
  for (const { name, value } of fresh.attributes) old.setAttribute(name, value);
  redraw(old, ...fresh.childNodes);
}
