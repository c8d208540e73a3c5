// One pending picture: as it is, as a puzzle shows it, and what is doubtful about it.

import { h } from "./dom.js";
import { loadImage, sentence } from "./library-parts.js";

/** @typedef {ReturnType<typeof reviewTile>} ReviewTile */

/**
 * @param {PendingPicture} picture
 * @param {(action: ReviewAction) => unknown} act
 */
export function reviewTile(picture, act) {
  // The grid is one stop for the Tab key, and each of these has a shortcut there.
  const control = (/** @type {ReviewAction} */ action, /** @type {Partial<HTMLButtonElement>} */ properties, text = "") =>
    h("button", { type: "button", tabIndex: -1, onclick: () => act(action), ...properties }, text);
  const thumbnail = h("img", { alt: "", width: 112, height: 112 });
  const preview = h("img", { alt: "", width: 224, height: 112 });
  const label = control("relabel", { className: "review-label", title: "Relabel" });
  const upright = control("upright", { className: "review-upright", title: "Upright or not" });
  const problem = h("p", { className: "bad", hidden: true }, "The picture could not be loaded.");
  const fileName = picture.source.split("/").pop() ?? "";
  const element = h("div", { className: "review-tile", role: "gridcell", tabIndex: -1, ariaSelected: "false" });
  const doubts = h("p", { className: "review-doubts" });
  element.append(
    h("div", { className: "review-images" }, thumbnail, preview),
    h("div", { className: "review-tags" }, h("span", { className: "review-mark" }), label, upright),
    h("p", { className: "review-file", title: picture.source }, fileName),
    doubts,
    problem,
    h(
      "div",
      { className: "review-buttons" },
      control("approve", { className: "main" }, "Approve"),
      control("reject", { className: "bad" }, "Reject"),
      control("left", { ariaLabel: "Turn left", title: "Turn left" }, "↺"),
      control("right", { ariaLabel: "Turn right", title: "Turn right" }, "↻"),
    ),
  );

  function update(/** @type {Partial<PendingPicture>} */ change) {
    Object.assign(picture, change);
    label.textContent = picture.labels.join(", ") || "No label";
    label.classList.toggle("soft", picture.labels.length === 0);
    upright.textContent = picture.upright ? "↑ Upright" : "No obvious up";
    upright.classList.toggle("main", picture.upright);
    doubts.replaceChildren(...picture.doubts.map((doubt) => h("span", {}, `${sentence(doubt)} `)));
  }

  let loading = Promise.resolve();
  /** Loads take turns, so that a slow reply cannot put back the picture from before a turn. */
  function loadImages() {
    loading = loading.then(async () => {
      const loads = Object.entries({ thumbnail, preview }).map(([name, image]) => loadImage(image, `pictures/${picture.id}/${name}`));
      problem.hidden = (await Promise.allSettled(loads)).every(({ status }) => status === "fulfilled");
    });
  }

  update({});
  return { picture, element, update, loadImages, name: () => picture.labels[0] ?? fileName };
}
