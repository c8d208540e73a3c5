// Asks for new labels for some pictures.

import { button, field, h } from "./dom.js";
import { counted } from "./format.js";
import { hintFor, messageOf } from "./library-parts.js";

export function relabelDialog() {
  const title = h("h2", { id: "review-relabel-title" });
  const input = h("input", { autocomplete: "off" });
  const problem = h("p", { className: "alarm", role: "alert" });
  const hint = hintFor(input, "Separate several with |, as in tiger | cat. The first names the picture, and visitors may see it.");
  const buttons = h("div", { className: "row" }, h("button", { className: "primary" }, "Save"), button("Cancel", () => element.close()));
  const form = h("form", {}, title, h("div", {}, field("Labels", input), hint), problem, buttons);
  /** @type {HTMLDialogElement} */
  const element = h("dialog", { className: "review-dialog" }, form);
  element.setAttribute("aria-labelledby", title.id);

  /** @type {(pictures: PendingPicture[], save: (labels: string[]) => Promise<unknown>) => void} */
  function open(pictures, save) {
    const present = new Set(pictures.map(({ labels }) => labels.join(" | ")));
    title.textContent = `Relabel ${counted(pictures.length, "picture")}`;
    // Where their labels differ the field starts empty, and a stray Enter must not erase them all.
    input.required = present.size > 1;
    input.value = input.required ? "" : [...present][0];
    problem.textContent = "";
    form.onsubmit = async (event) => {
      event.preventDefault();
      try {
        await save(input.value.split("|").map((label) => label.trim()).filter(Boolean));
        element.close();
      } catch (error) {
        problem.textContent = messageOf(error);
      }
    };
    element.showModal();
    input.select();
  }
  return { element, open };
}
