// Walks the page as it is drawn, through slots and shadow roots.

/**
 * An element and everything around it, innermost first.
 * @param {Element} element
 */
export function ancestry(element) {
  const chain = [];
  for (let node = element; node; ) {
    chain.push(node);
    node = node.assignedSlot ?? node.parentElement ?? /** @type {ShadowRoot} */ (node.parentNode)?.host;
  }
  return chain;
}

/**
 * Like `closest`, but where the element's own tree has no match, this looks beyond it.
 * @param {Element} element
 * @param {string} selector
 */
export const nearest = (element, selector) =>
  element.closest(selector) ?? ancestry(element).find((node) => node.matches(selector));

/** @param {Element} element */
export const isDrawn = (element) => element.checkVisibility?.() ?? element.getClientRects().length > 0;
