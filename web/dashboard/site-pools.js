// Choosing a site's pools of puzzles, in order, and seeing what they look like.

import { api } from "./api.js";
import { button, card, h, note } from "./dom.js";
import { failure, labelled } from "./forms.js";
import { puzzleFigure } from "./preview.js";

/**
 * @param {string[]} available
 * @param {(chosen: string[]) => void} onChange
 */
export function poolChooser(available, onChange) {
  /** @type {string[]} */
  let chosen = [];
  const [list, choices] = [h("ol", { className: "chosen" }), h("select")];
  const add = button("Add", () => edit([...chosen, choices.value], "Add"));
  add.ariaLabel = "Add the pool";
  const adder = h("div", { className: "row" }, labelled("Another pool", choices), add);
  const element = h("div", { className: "stack" }, list, adder);

  /** The list is built anew, so the focus goes to the button named `focus`, or else to the nearest that is left. */
  function edit(/** @type {string[]} */ names, /** @type {string} */ focus) {
    set(names);
    const buttons = [...element.querySelectorAll("button")].filter((one) => !one.disabled && !one.closest("[hidden]"));
    (buttons.find((one) => one.ariaLabel?.startsWith(focus)) ?? buttons.at(-1))?.focus();
    element.dispatchEvent(new Event("input", { bubbles: true }));
  }

  function row(/** @type {string} */ name, /** @type {number} */ at) {
    const others = chosen.filter((other) => other !== name);
    /** @type {(arrow: string, way: string, to: number) => HTMLElement} */
    const mover = (arrow, way, to) => {
      const isLastMove = to === 0 || to === others.length;
      const move = () => edit([...others.slice(0, to), name, ...others.slice(to)], `Move ${name} ${isLastMove ? "" : way}`);
      return Object.assign(button(arrow, move), { ariaLabel: `Move ${name} ${way}`, disabled: to < 0 || to > others.length });
    };
    const remove = Object.assign(button("✕", () => edit(others, "Add")), { ariaLabel: `Take out ${name}` });
    return h("li", {}, h("b", {}, name), mover("↑", "up", at - 1), mover("↓", "down", at + 1), remove);
  }

  function set(/** @type {string[]} */ names) {
    chosen = names;
    list.replaceChildren(...chosen.map(row));
    choices.replaceChildren(...available.filter((name) => !chosen.includes(name)).map((name) => h("option", {}, name)));
    adder.hidden = choices.length === 0;
    onChange(chosen);
  }
  return { element, set, get: () => chosen };
}

/** One puzzle from each of some pools. */
export function poolSamples() {
  const list = h("div", { className: "previews" });
  /** @type {Map<string, ReturnType<typeof sample>>} */
  const samples = new Map();
  /** @type {string[]} */
  let shown = [];
  /** The server renders one preview at a time, and waiting requests would hold up the browser's others. */
  let queue = Promise.resolve();

  function sample(/** @type {string} */ name) {
    const picture = h("div", {}, note("Rendering…"));
    /** @type {PreviewPuzzle[]} */
    let unseen = [];
    async function draw() {
      if (unseen.length === 0) unseen = await api(`pools/${name}/preview`);
      picture.replaceChildren(...unseen.splice(0, 1).map(puzzleFigure));
    }
    const next = () => void (queue = queue.then(draw).catch((error) => picture.replaceChildren(failure(error))));
    next();
    return { element: h("div", { role: "group", ariaLabel: `Preview of ${name}` }, h("b", { className: "sample" }, name), picture), next };
  }

  const [again, none] = [button("Show others", () => shown.forEach((name) => samples.get(name)?.next())), note("Choose a pool to see its puzzles.")];

  function show(/** @type {string[]} */ names) {
    shown = names;
    for (const name of names) if (!samples.has(name)) samples.set(name, sample(name));
    list.replaceChildren(...names.map((name) => samples.get(name)?.element ?? ""));
    [again.hidden, none.hidden] = [names.length === 0, names.length > 0];
  }
  return { element: card("Preview", list, none, h("div", { className: "row" }, again)), show };
}
