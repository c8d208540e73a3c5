// Builds elements. Text only ever becomes text nodes, never markup.

/** @typedef {Node | string} Child */

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Partial<HTMLElementTagNameMap[Tag]>} [properties]
 * @param {Child[]} children
 * @returns {HTMLElementTagNameMap[Tag]}
 */
export function h(tag, properties = {}, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children);
  return element;
}

/**
 * @param {string} tag
 * @param {Record<string, string | number>} attributes
 * @param {Child[]} children
 */
export function svg(tag, attributes, ...children) {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, `${value}`);
  element.append(...children);
  return element;
}

/** @type {(label: string, control: HTMLElement) => HTMLLabelElement} */
export const field = (label, control) => h("label", {}, label, control);

/** @type {(text: string, onclick: () => unknown) => HTMLButtonElement} */
export const button = (text, onclick) => h("button", { type: "button", onclick }, text);

/** @type {(options: Record<string, string>, onchange: () => unknown) => HTMLSelectElement} */
export const select = (options, onchange) =>
  h("select", { onchange }, ...Object.entries(options).map(([text, value]) => h("option", { value }, text)));

/**
 * Shows what `work` returns in `output`, or why it failed.
 * @param {HTMLElement} output
 * @param {() => Promise<Child[]>} work
 */
export async function report(output, work) {
  try {
    output.replaceChildren(...(await work()));
  } catch (error) {
    output.replaceChildren(h("span", { className: "bad" }, /** @type {Error} */ (error).message));
  }
}

/** @type {(text: string, href: string, className?: string) => HTMLAnchorElement} */
export const link = (text, href, className = "") => h("a", { href, className }, text);

/** @type {(...children: Child[]) => HTMLParagraphElement} */
export const note = (...children) => h("p", { className: "soft" }, ...children);

/** @type {(title: string, ...children: Child[]) => HTMLElement} */
export const card = (title, ...children) => h("section", { className: "card", ariaLabel: title }, h("h3", {}, title), ...children);

/** @type {(title: string, ...rest: Child[]) => HTMLElement} */
export const pageTitle = (title, ...rest) => h("div", { className: "page-title" }, h("h2", {}, title), ...rest);

/** The entries of a `dl`. */
export const figures = (/** @type {Record<string, string>} */ values) =>
  Object.entries(values).map(([term, value]) => h("div", {}, h("dt", {}, term), h("dd", {}, value)));
