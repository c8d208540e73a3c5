// A field for each of a kind's settings, and a preview that follows them.

import { api } from "./api.js";
import { button, card, h, note, select } from "./dom.js";
import { failure, labelled, textInput } from "./forms.js";
import { puzzleFigure } from "./preview.js";

/** Longer than the gap between two keystrokes. */
const DEBOUNCE_MS = 350;
/** A default that is longer than this gets a row of its own. */
const SHORT_VALUE = 20;

/** What a setting is for, in the order in which they are shown. The server names the limits when a value is outside them. */
const HINTS = new Map(
  Object.entries({
    width: "In pixels.",
    height: "In pixels.",
    level: "Clutter: low, medium or high.",
    ask: "named or topmost.",
    pictures: "How many a puzzle shows.",
    min_upright: "The fewest that are upright.",
    max_upright: "The most that are upright.",
    min_length: "The fewest characters.",
    max_length: "The most characters.",
    match_case: "Whether case matters.",
    min_shapes: "The fewest shapes in the texture.",
    max_shapes: "The most shapes in the texture.",
    mesh: "How much is cut from each character.",
    rings: "Dark circles among the characters.",
    placement: "contrast or random.",
    background: "gradient, noise or any.",
    backdrop: "A faint picture behind the others.",
    lines: "Lines that hide the borders.",
    radius: "Pixels that a click may be off by.",
    words: "How many to choose from.",
    similarity: "How near a typed word must be, in percent.",
    per_row: "Pictures in each row.",
    pairs: "How many to join.",
    options: "How many to choose from.",
    window: "Degrees that count as upright.",
    fakes: "Fake pictures beneath the real ones.",
    gaps: "How many, with the right one.",
    tolerance: "Pixels that the piece may be off by.",
    distance: "How unrelated the labels must be.",
    passes: "Passes of dithering.",
    colours: "Colours in each dithered part.",
    min_factor: "The least dithering error.",
    max_factor: "The most dithering error.",
    tilt: "Degrees either way.",
    warp: "Bending and stretching, 0 to 1.",
    tint: "Changes of colour, 0 to 1.",
    secret_colours: "Colours that change with each rotation.",
    distortions: "Lists of stages joined by +, with commas between them.",
    digits: "How many are spoken.",
    noise: "low, medium or high.",
    memory_kib: "Memory for each hash.",
    iterations: "Passes over that memory.",
    span: "Counters to search in each part.",
    parts: "Searches in one challenge.",
  }),
);
const ORDER = [...HINTS.keys()];
const rank = (/** @type {string} */ name) => (HINTS.has(name) ? ORDER.indexOf(name) : ORDER.length);

/**
 * A setting that is at its default is left blank. `read` gives every setting, with "" for those.
 * @param {PuzzleKind} kind
 * @param {Record<string, string>} values
 */
export function settingFields(kind, values) {
  const controls = Object.entries(kind.settings)
    .sort(([one], [other]) => rank(one) - rank(other))
    .map(([name, usual]) => {
      const isFlag = usual === "true" || usual === "false";
      const control = isFlag ? select({ [`Default (${usual === "true" ? "on" : "off"})`]: "", On: "true", Off: "false" }, () => {}) : textInput({ placeholder: usual });
      const value = values[name] === usual ? "" : (values[name] ?? "");
      // A command may have set a flag with another word.
      control.value = isFlag && value ? `${/^(true|yes|y|on|1)$/i.test(value)}` : value;
      return { name, control, field: labelled(name, control, HINTS.get(name), usual.length > SHORT_VALUE ? "field wide" : "field") };
    });
  const read = () => Object.fromEntries(controls.map(({ name, control }) => [name, control.value.trim()]));
  return { fields: controls.map(({ field }) => field), read };
}

/** Puzzles from whatever `current` gives. Call `follow` whenever that may have changed. */
export function livePreview(/** @type {() => { kind: string, settings: Record<string, string> }} */ current) {
  const [puzzles, status] = [h("div", { className: "previews" }), h("p", { className: "result", role: "status" })];
  const again = button("Show others", () => render());
  const aboutWork = note("Work has nothing to look at. A visitor's browser does it unseen.");
  let [timer, latest, followed] = [0, 0, ""];

  async function render() {
    const turn = ++latest;
    const { kind, settings } = current();
    const isWork = kind === "work";
    [aboutWork.hidden, again.hidden] = [!isWork, isWork];
    if (isWork) return show([], "");
    puzzles.ariaBusy = "true";
    if (!puzzles.hasChildNodes()) status.replaceChildren("Rendering…");
    try {
      const given = Object.fromEntries(Object.entries(settings).filter(([, value]) => value));
      const rendered = await api("previews", "POST", { kind, settings: given });
      if (turn === latest) show(rendered, "");
    } catch (error) {
      if (turn === latest) show([], failure(error));
    }
  }

  /** @type {(rendered: PreviewPuzzle[], message: import("./dom.js").Child) => void} */
  function show(rendered, message) {
    puzzles.ariaBusy = null;
    puzzles.replaceChildren(...rendered.map(puzzleFigure));
    status.replaceChildren(message);
  }

  function follow() {
    const [previous, wanted] = [followed, JSON.stringify(current())];
    if (wanted === previous) return;
    followed = wanted;
    // A reply that is on its way is out of date from now, and not only once the next request goes.
    latest++;
    clearTimeout(timer);
    timer = setTimeout(render, previous ? DEBOUNCE_MS : 0);
  }
  return { element: card("Preview", status, puzzles, aboutWork, h("div", { className: "row" }, again)), follow };
}
