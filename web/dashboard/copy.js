// Text to be pasted elsewhere, with a button that copies it.

import { button, h } from "./dom.js";

const CONFIRMATION_MS = 2500;

/**
 * @param {string} title
 * @param {string} [text]
 * @param {HTMLElement[]} controls Shown beside the button.
 */
export function copyBox(title, text = "", ...controls) {
  const code = h("pre", {}, text);
  const outcome = h("span", { role: "status" });
  let timer = 0;
  const copy = button("Copy", async () => {
    clearTimeout(timer);
    outcome.textContent = (await copyFrom(code)) ? "Copied" : "Selected: copy it with the keyboard";
    timer = setTimeout(() => outcome.replaceChildren(), CONFIRMATION_MS);
  });
  copy.ariaLabel = `Copy the ${title.toLowerCase()}`;
  const bar = h("div", {}, h("b", {}, title), outcome, ...controls, copy);
  return { element: h("div", { className: "copy", role: "group", ariaLabel: title }, bar, code), code };
}

async function copyFrom(/** @type {HTMLElement} */ code) {
  try {
    await navigator.clipboard.writeText(code.textContent ?? "");
    return true;
  } catch {
    // A page on plain HTTP has no clipboard API, except on loopback.
    getSelection()?.selectAllChildren(code);
    return document.execCommand("copy");
  }
}
