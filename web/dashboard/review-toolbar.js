// The review queue's actions, as buttons and as a list of keys.

import { button, h } from "./dom.js";
import { count } from "./format.js";
import { setText } from "./library-parts.js";

/** @type {{ action: ReviewAction, letter: string, text: string }[]} */
export const ACTIONS = [
  { action: "approve", letter: "a", text: "Approve" },
  { action: "reject", letter: "r", text: "Reject" },
  { action: "left", letter: "q", text: "Turn left" },
  { action: "right", letter: "e", text: "Turn right" },
  { action: "relabel", letter: "l", text: "Relabel" },
  { action: "upright", letter: "u", text: "Upright or not" },
];

const MOVES = [
  ["Arrows", "Move"],
  ["Space", "Select"],
  ["Shift + arrows", "Extend"],
  ["Ctrl or ⌘ + A", "Select all"],
  ["Esc", "Select none"],
];

export function shortcutList() {
  const keys = [...MOVES, ...ACTIONS.map(({ letter, text }) => [letter.toUpperCase(), text])];
  return h(
    "div",
    { className: "review-keys" },
    h("p", {}, "With the focus on a picture, these keys act on the selection, or else on that picture:"),
    h("ul", { ariaLabel: "Keyboard shortcuts" }, ...keys.map(([key, text]) => h("li", {}, h("kbd", {}, key), " ", text))),
  );
}

/**
 * @param {(action: ReviewAction) => unknown} act
 * @param {(all: boolean) => unknown} selectAll
 */
export function reviewToolbar(act, selectAll) {
  const all = h("input", { type: "checkbox", onchange: () => selectAll(all.checked) });
  const amount = h("span", { className: "soft" });
  const buttons = ACTIONS.map(({ action, text }) => button(text, () => act(action)));
  buttons[0].className = "primary";
  const selection = h("div", { className: "library-check review-selection" }, h("label", {}, all, "Select all"), amount);
  const element = h("div", { className: "review-toolbar", role: "group", ariaLabel: "Selected pictures" }, selection, h("div", { className: "row" }, ...buttons));

  function update(/** @type {number} */ selected, /** @type {number} */ shown) {
    [all.checked, all.indeterminate] = [selected > 0 && selected === shown, selected > 0 && selected < shown];
    setText(amount, `${count(selected)} of ${count(shown)} selected`);
    for (const control of buttons) control.disabled = selected === 0;
    element.hidden = shown === 0;
  }
  return { element, update };
}
