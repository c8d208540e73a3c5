// The switch for the starter set.

import { request } from "./api.js";
import { h } from "./dom.js";
import { checkField, hintFor, messageOf, sentence, setText } from "./library-parts.js";

const ON = "It comes with Stockade, so anyone can train a bot on it.";
const FIX = "Upload pictures of your own, and then switch it off.";
const OFF = "Only the demo shows it. Your sites’ puzzles are made from your own pictures.";
const OFF_AND_EMPTY = "No picture is active, so your sites get no picture puzzles. Upload some, or switch this on.";

/** @param {() => Promise<void>} onSwitched */
export function starterSwitch(onSwitched) {
  const control = h("input", { type: "checkbox", role: "switch", onchange: save });
  const hint = hintFor(control);
  const [warning, problem] = [h("p", { className: "alarm" }), h("p", { className: "alarm", role: "alert" })];
  let [saving, saved] = [false, false];

  async function save() {
    if (saving) return;
    saving = true;
    problem.textContent = "";
    try {
      // The switch may be pressed again while a request is under way.
      while (control.checked !== saved) {
        const on = control.checked;
        await request("starter", "PUT", { on });
        saved = on;
      }
    } catch (error) {
      control.checked = saved;
      problem.textContent = `The starter set was not switched. ${messageOf(error)}`;
    }
    saving = false;
    await onSwitched();
  }

  function update(/** @type {LibraryFigures} */ { starter, starter_warning, active }) {
    if (saving) return;
    control.checked = saved = starter;
    setText(hint, starter ? ON : active ? OFF : OFF_AND_EMPTY);
    hint.classList.toggle("bad", !starter && !active);
    // After the semicolon come the commands that put it right, which this page makes needless.
    setText(warning, starter_warning ? `${sentence(starter_warning.split(";")[0])} ${FIX}` : "");
  }

  const element = h("div", { className: "library-starter" }, checkField("Use the starter set", control, hint), warning, problem);
  return { element, update };
}
