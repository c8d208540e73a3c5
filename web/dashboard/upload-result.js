// How an upload ended, and what to do next.

import { Unauthorized } from "./api.js";
import { figures, h, link } from "./dom.js";
import { count, counted } from "./format.js";
import { messageOf, sentence } from "./library-parts.js";

const KEPT = "Pictures that were already imported stay, and count as duplicates if you send them again.";

/** @type {(title: string, ...content: HTMLElement[]) => HTMLElement[]} */
const titled = (title, ...content) => [h("h3", {}, title), ...content];

/** @type {(upload: UploadState, options: ImportOptions) => HTMLElement[]} */
export function importResult({ state, error, report }, { review, upright }) {
  if (state === "failed" || !report) {
    const advice = `Put that right, clear the files and choose them again. ${KEPT}`;
    return titled("The import failed", h("p", { className: "alarm" }, sentence(error ?? "The server gave no reason")), h("p", {}, advice));
  }
  const { imported, flippable, duplicates } = report;
  if (imported === 0) {
    const advice = duplicates
      ? "The library already holds these pictures, perhaps rescaled or mirrored, or as rejected ones."
      : "None of the files is a picture that can be used. Send PNG, JPEG, WebP, GIF, BMP, TIFF or SVG files.";
    return titled("No new pictures", h("p", {}, advice), ...details(report));
  }
  const notes = [review ? "No visitor sees them until you approve them." : "They go into use as there is room for them."];
  if (upright && flippable < imported) notes.push(`Flip puzzles can use ${count(flippable)} of them.`);
  const onward = review ? link("Review them", "#review", "button primary") : link("See the library", "#library", "button primary");
  return titled(`Imported ${counted(imported, "picture")}`, h("div", { className: "library-bar" }, h("p", {}, notes.join(" ")), onward), ...details(report));
}

/** @type {(error: unknown, stage: UploadProgress["stage"]) => HTMLElement[]} */
export function failureResult(error, stage) {
  const reason = error instanceof Unauthorized ? "You were signed out." : messageOf(error);
  const advice = stage === "sending" ? "Nothing was imported." : KEPT;
  return titled("The upload stopped", h("p", { className: "alarm" }, reason), h("p", {}, `${advice} Your files are still chosen, so press Upload to try again.`));
}

/** @type {(stage: UploadProgress["stage"]) => HTMLElement[]} */
export const cancelledResult = (stage) => titled("Cancelled", h("p", {}, stage === "sending" ? "Nothing was imported." : KEPT));

function details(/** @type {ImportReport} */ { imported, duplicates, ignored, skipped, more_skipped }) {
  const counts = {
    Imported: count(imported),
    Duplicates: count(duplicates),
    Skipped: count(skipped.length + more_skipped),
    "Ignored, as not pictures": count(ignored),
  };
  const summary = h("dl", {}, ...figures(counts));
  if (skipped.length === 0) return [summary];

  // It can take the focus, so that a keyboard can scroll it.
  const list = h("ul", { className: "upload-skipped", tabIndex: 0, ariaLabel: "Skipped files" });
  for (const { path, reason } of skipped) list.append(h("li", {}, h("b", {}, path), h("span", {}, sentence(reason))));
  if (more_skipped) list.append(h("li", {}, `And ${count(more_skipped)} more.`));
  return [summary, h("h4", {}, "Skipped files"), list];
}
