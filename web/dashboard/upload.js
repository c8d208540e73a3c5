// Adds pictures to the library from the operator's computer.

import { button, field, h, link, pageTitle } from "./dom.js";
import { count, counted, size } from "./format.js";
import { checkField, hintFor, libraryFigures, setText } from "./library-parts.js";
import { addFiles, arrange, bytesOf, fromDrop, fromInput } from "./upload-files.js";
import { cancelledResult, failureResult, importResult } from "./upload-result.js";
import { transfer } from "./upload-transfer.js";

/** The server's limits on one upload. */
const [MOST_FILES, MOST_BYTES] = [100_000, 4 * 1024 ** 3];

/** Made once, so that an upload goes on while the operator visits other sections. @type {DashboardView | undefined} */
let view;

/** @type {(refreshNow: () => Promise<void>) => DashboardView} */
export const uploadView = (refreshNow) => (view ??= makeView(refreshNow));

/** @returns {DashboardView} */
function makeView(/** @type {() => Promise<void>} */ refreshNow) {
  /** @type {Map<string, File>} */
  const chosen = new Map();
  const upright = h("input", { type: "checkbox" });
  const review = h("input", { type: "checkbox", checked: true });
  const label = h("input", { maxLength: 100, pattern: String.raw`\s*[^.\s\/\\][^\/\\]*|\s*`, title: "A label has no slash, and does not start with a dot." });
  const summary = h("p", { role: "status" });
  const problem = h("p", { className: "alarm", role: "alert" });
  const send = h("button", { className: "primary" }, "Upload");
  const clear = button("Clear", () => {
    chosen.clear();
    showChosen();
    zone.querySelector("input")?.focus();
  });
  const zone = dropZone(choose);
  const progress = progressPanel();
  const result = h("section", { className: "card upload-result", ariaLabel: "Result", tabIndex: -1, hidden: true });
  const pending = link("", "#review", "button");

  async function choose(/** @type {Promise<ChosenFile[]> | ChosenFile[]} */ finding) {
    summary.textContent = "Looking through the files…";
    let trouble = "";
    try {
      const files = await finding;
      addFiles(chosen, files);
      if (files.length === 0) trouble = "There are no files in that. Choose pictures, a folder of them, or an archive.";
    } catch {
      trouble = "That folder cannot be read. Check that you may open everything in it, or use “Choose a folder”.";
    }
    showChosen(trouble);
  }

  function showChosen(trouble = "") {
    const { files, hasManifest, unreadManifest } = arrange(chosen, "");
    const notes = [files.length ? `${counted(files.length, "file")} chosen, ${size(bytesOf(files))}.` : "No files chosen yet."];
    if (hasManifest) notes.push("Labels come from manifest.csv.");
    if (unreadManifest) notes.push(`“${unreadManifest}” will not be read: for that, upload its folder by itself.`);
    summary.textContent = notes.join(" ");
    const tooMuch = files.length > MOST_FILES || bytesOf(files) > MOST_BYTES;
    problem.textContent = tooMuch ? `One upload takes up to ${count(MOST_FILES)} files and 4 GiB. Clear these, and send fewer at a time.` : trouble;
    send.disabled = tooMuch || files.length === 0;
    clear.hidden = files.length === 0;
  }

  async function upload() {
    const options = { upright: upright.checked, review: review.checked };
    form.hidden = result.hidden = true;
    const signal = progress.begin();
    addEventListener("beforeunload", askBeforeLeaving);
    try {
      const ended = await transfer(arrange(chosen, label.value.trim()).files, options, signal, progress.update);
      if (ended.state === "done") {
        chosen.clear();
        label.value = "";
      }
      result.replaceChildren(...importResult(ended, options));
    } catch (error) {
      result.replaceChildren(...(signal.aborted ? cancelledResult(progress.stage()) : failureResult(error, progress.stage())));
    }
    removeEventListener("beforeunload", askBeforeLeaving);
    const hadFocus = progress.element.contains(document.activeElement);
    progress.element.hidden = true;
    form.hidden = result.hidden = false;
    showChosen();
    if (hadFocus) result.focus();
    await refreshNow();
  }

  const options = h(
    "div",
    { className: "upload-options" },
    checkField("They have an obvious up", upright, hintFor(upright, "As animals and vehicles seen from the side do, but not fruit or tools. Flip and rotate puzzles use no others.")),
    checkField("Review them first", review, hintFor(review, "No visitor sees a picture until you approve it.")),
    h("div", {}, field("Label for loose files", label), hintFor(label, "Optional. Files in a folder are labelled with the folder’s name.")),
  );
  const form = h("form", { className: "upload-form" }, zone, options, problem, h("div", { className: "library-bar" }, summary, h("div", { className: "row" }, clear, send)));
  form.onsubmit = (event) => {
    event.preventDefault();
    upload();
  };
  showChosen();

  async function refresh() {
    const library = await libraryFigures();
    setText(pending, `${counted(library.pending, "picture")} to review`);
    pending.hidden = library.pending === 0;
  }

  const element = h("div", {}, pageTitle("Upload pictures", pending), result, h("section", { className: "card" }, form, progress.element));
  // A drop that misses the zone would open the file in place of the dashboard.
  for (const type of ["dragover", "drop"]) {
    addEventListener(type, (event) => {
      if (element.isConnected && /** @type {DragEvent} */ (event).dataTransfer?.types.includes("Files")) event.preventDefault();
    });
  }
  return { element, refresh };
}

const askBeforeLeaving = (/** @type {Event} */ event) => event.preventDefault();

/** @param {(files: Promise<ChosenFile[]> | ChosenFile[]) => unknown} choose */
function dropZone(choose) {
  function picker(/** @type {string} */ text, /** @type {Partial<HTMLInputElement>} */ properties) {
    const input = h("input", { type: "file", ...properties });
    input.onchange = () => {
      choose(fromInput(input.files ?? []));
      // So that choosing the same files again counts as a change.
      input.value = "";
    };
    return h("label", { className: "upload-picker" }, text, input);
  }
  const zone = h(
    "div",
    { className: "upload-zone" },
    h("b", {}, "Drop pictures, folders or an archive here"),
    h("p", { className: "soft" }, "PNG, JPEG, WebP, GIF, BMP, TIFF and SVG, or a .zip, .tar or .tar.gz of them"),
    h("div", { className: "row" }, picker("Choose files", { multiple: true }), picker("Choose a folder", { webkitdirectory: true })),
  );
  zone.ondragover = () => zone.classList.add("over");
  zone.ondragleave = () => zone.classList.remove("over");
  zone.ondrop = (event) => {
    event.preventDefault();
    zone.classList.remove("over");
    if (event.dataTransfer) choose(fromDrop(event.dataTransfer));
  };
  return zone;
}

function progressPanel() {
  const [title, amount] = [h("b", { role: "status" }), h("span", { className: "soft" })];
  const bar = h("progress");
  let controller = new AbortController();
  /** @type {UploadProgress["stage"]} */
  let stage = "sending";
  const cancel = button("Cancel", () => {
    controller.abort();
    title.textContent = "Cancelling…";
  });
  const note = h("p", { className: "soft" }, "You can visit other sections meanwhile, but keep this tab open.");
  const rows = [h("div", { className: "library-bar" }, title, amount), bar, h("div", { className: "library-bar" }, note, cancel)];
  const element = h("div", { className: "upload-progress", role: "group", ariaLabel: "Progress", tabIndex: -1, hidden: true }, ...rows);

  function begin() {
    controller = new AbortController();
    element.hidden = false;
    element.focus();
    return controller.signal;
  }

  function update(/** @type {UploadProgress} */ now) {
    stage = now.stage;
    if (controller.signal.aborted) return;
    const sending = stage === "sending";
    setText(title, sending ? "Step 1 of 2: sending" : "Step 2 of 2: importing");
    bar.ariaLabel = sending ? "Sending" : "Importing";
    if (now.total === 0) {
      amount.textContent = "";
      bar.removeAttribute("value");
    } else {
      amount.textContent = sending ? `${size(now.done)} of ${size(now.total)}` : `${count(now.done)} of ${counted(now.total, "file")}`;
      bar.value = now.done / now.total;
    }
  }
  return { element, begin, update, stage: () => stage };
}
