// A table of text, in a card of its own.

import { h } from "./dom.js";

/**
 * @param {string} title
 * @param {string[]} headings
 * @param {string[][]} rows
 * @param {string} whenEmpty
 */
export function table(title, headings, rows, whenEmpty) {
  const head = h("thead", {}, h("tr", {}, ...headings.map((text) => h("th", { scope: "col" }, text))));
  const body = h("tbody", {}, ...rows.map((row) => h("tr", {}, ...row.map((text) => h("td", {}, text)))));
  // It can take the focus, so that a keyboard can scroll it sideways.
  const scroller = h("div", { className: "scroller", tabIndex: 0 }, h("table", {}, head, body));
  const content = rows.length ? scroller : h("p", { className: "soft" }, whenEmpty);
  return h("section", { className: "card", ariaLabel: title }, h("h2", {}, title), content);
}
