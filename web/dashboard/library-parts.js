// What the library, upload, review and rotation sections have in common.

import { api, request } from "./api.js";
import { h } from "./dom.js";
import { counted } from "./format.js";

/** Long enough to span the gap between two keystrokes. */
const TYPING_PAUSE_MS = 300;
/** With less supply than this, there is little time left to find more pictures. */
const LOW_SUPPLY_DAYS = 14;

/** @type {() => Promise<LibraryFigures>} */
export const libraryFigures = async () => (await api("status")).library;

/** The server's messages start in lower case and have no full stop. */
export const sentence = (/** @type {string} */ text) =>
  text.replace(/^[a-z]+\b(?![_.])/, (word) => word[0].toUpperCase() + word.slice(1)).replace(/(?<![.?!])$/, ".");

export const messageOf = (/** @type {unknown} */ error) => sentence(/** @type {Error} */ (error).message);

/** Leaves the same text alone, so that it stays selected and a screen reader does not repeat it. */
export function setText(/** @type {Node} */ node, /** @type {string} */ text) {
  if (node.textContent !== text) node.textContent = text;
}

/** Returns a function that runs `work` once calls to it have paused. */
export function afterTyping(/** @type {() => unknown} */ work) {
  let timer = 0;
  return () => {
    clearTimeout(timer);
    timer = setTimeout(work, TYPING_PAUSE_MS);
  };
}

let hints = 0;

/** A sentence that describes `control`, to a screen reader too. */
export function hintFor(/** @type {HTMLElement} */ control, text = "") {
  const hint = h("p", { className: "library-hint", id: `library-hint-${++hints}` }, text);
  control.setAttribute("aria-describedby", hint.id);
  return hint;
}

/** @type {(label: string, control: HTMLInputElement, hint: HTMLElement) => HTMLElement} */
export const checkField = (label, control, hint) => h("div", { className: "library-check" }, h("label", {}, control, label), hint);

/** An img cannot send the token by itself. */
export async function loadImage(/** @type {HTMLImageElement} */ image, /** @type {string} */ path) {
  const url = URL.createObjectURL(await (await request(path)).blob());
  image.src = url;
  image.onload = image.onerror = () => URL.revokeObjectURL(url);
}

export function supplyInWords(/** @type {number} */ days) {
  if (days >= 3650) return "Over 10 years";
  if (days === 0) return "0 days";
  return days < 1 ? "Under a day" : counted(Math.floor(days), "day");
}

/** The days of supply left, in large type. */
export function supplyPanel() {
  const [days, basis] = [h("b"), h("span", { className: "soft" })];
  const element = h("p", { className: "supply" }, h("span", { className: "soft" }, "Supply left"), days, basis);

  function update(/** @type {LibraryFigures} */ { days_left, exposures_per_day }) {
    setText(days, days_left === null ? "No forecast yet" : supplyInWords(days_left));
    setText(basis, days_left === null ? "No picture was shown in the last day." : `At ${counted(Math.round(exposures_per_day), "showing")} a day.`);
    days.className = days_left === null ? "" : days_left < LOW_SUPPLY_DAYS ? "bad" : "main";
  }
  return { element, update };
}
