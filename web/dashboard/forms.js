// The parts that forms are made of.

import { button, h } from "./dom.js";
import { sentence } from "./format.js";

/** @typedef {import("./dom.js").Child} Child */

let ids = 0;

/** An input for names and values, which a browser should neither correct nor fill in. */
export const textInput = (/** @type {Partial<HTMLInputElement>} */ properties = {}) =>
  h("input", { autocomplete: "off", autocapitalize: "off", spellcheck: false, ...properties });

/** @type {(label: string, control: HTMLElement, hint?: Child, className?: string) => HTMLElement} */
export function labelled(label, control, hint, className = "field") {
  control.id = `field-${++ids}`;
  const element = h("div", { className }, h("label", { htmlFor: control.id }, label), control);
  if (hint) {
    control.setAttribute("aria-describedby", `${control.id}-hint`);
    element.append(h("small", { id: `${control.id}-hint` }, hint));
  }
  return element;
}

/** A checkbox or a radio button, with its label beside it. */
export const option = (/** @type {string} */ label, /** @type {HTMLInputElement} */ input, /** @type {string} */ hint) =>
  labelled(label, input, hint, "option");

export const failure = (/** @type {unknown} */ error) => h("span", { className: "bad" }, sentence(/** @type {Error} */ (error).message));

/**
 * A form that is sent once at a time, and says beside its button how that went.
 * @param {string} action The button's text.
 * @param {Child[]} fields
 * @param {() => Promise<string | void>} submit Gives the sentence to show.
 */
export function actionForm(action, fields, submit) {
  const outcome = h("p", { className: "result", role: "status" });
  const actions = h("div", { className: "actions" }, h("button", { className: "primary" }, action), outcome);
  const form = h("form", { className: "form" }, ...fields, actions);
  form.addEventListener("input", () => outcome.replaceChildren());
  let sending = false;
  form.onsubmit = async (event) => {
    event.preventDefault();
    if (sending) return;
    sending = true;
    outcome.replaceChildren(h("span", { className: "soft" }, "Working…"));
    outcome.replaceChildren((await submit().catch(failure)) ?? "");
    sending = false;
  };
  return form;
}

/**
 * Asks before something that cannot be undone. The dialog stays open to say why `act` failed.
 * @param {string} question
 * @param {string[]} consequences
 * @param {string} action
 * @param {() => Promise<void>} act
 */
export function confirmThen(question, consequences, action, act) {
  const dialog = h("dialog", { className: "confirm", ariaLabel: question });
  dialog.onclose = () => dialog.remove();
  const outcome = h("p", { className: "result", role: "alert" });
  const proceed = button(action, async () => {
    proceed.disabled = true;
    await act().then(() => dialog.close(), (error) => outcome.replaceChildren(failure(error)));
    proceed.disabled = false;
  });
  proceed.className = "danger";
  const buttons = h("div", { className: "row end" }, button("Cancel", () => dialog.close()), proceed);
  dialog.append(h("div", {}, h("h2", {}, question), ...consequences.map((text) => h("p", {}, text)), outcome, buttons));
  // Inside the view, so that it goes when the page does.
  document.getElementById("view")?.append(dialog);
  dialog.showModal();
}

/**
 * The fields of `edited` that differ from `saved`. Sending only those leaves alone whatever someone else has changed since.
 * @type {(saved: Record<string, unknown>, edited: Record<string, unknown>) => Record<string, unknown>}
 */
export const differences = (saved, edited) =>
  Object.fromEntries(Object.entries(edited).filter(([name, value]) => JSON.stringify(value) !== JSON.stringify(saved[name])));
