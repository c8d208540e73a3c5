// The `pairs` input: choose one picture, then its partner.

import { button, make } from "./dom.js";
import { place, stage } from "./stage.js";

/**
 * @param {import("./types.js").Task} task
 * @returns {import("./types.js").Control}
 */
export function pairsInput({ challenge, media, say, update }) {
  const { regions = [] } = challenge;
  /**
   * A pair keeps its place, and so its number and colour, when another is undone.
   * @type {number[][]}
   */
  const pairs = Array.from({ length: regions.length >> 1 }, () => []);
  /** @type {number[]} */
  let chosen = [];

  const frames = regions.map((region, index) =>
    place(button("region", () => toggle(index), make("b", "badge")), region, challenge.media[0]),
  );

  /** @param {number} index */
  function toggle(index) {
    const own = pairs.find((pair) => pair.includes(index));
    if (own) {
      chosen = chosen.filter((other) => !own.includes(other));
      own.length = 0;
    } else {
      const open = pairs.find((pair) => pair.length === 1) ?? pairs.find((pair) => !pair.length);
      open?.push(index);
      chosen.push(index);
    }
    paint();
    update(pairs.every((pair) => pair.length === 2) ? { pairs } : null, `${frames[index].ariaLabel}`);
  }

  function paint() {
    frames.forEach((frame, index) => {
      const pair = pairs.findIndex((pair) => pair.includes(index)) + 1;
      const name = say("picture", { number: index + 1 });
      frame.ariaLabel = pair ? `${name}, ${say("pair", { number: pair })}` : name;
      frame.ariaPressed = `${pair > 0}`;
      frame.dataset.pair = `${pair}`;
      frame.classList.toggle("waiting", pairs[pair - 1]?.length === 1);
      frame.children[0].textContent = `${pair || ""}`;
    });
  }

  function undo() {
    if (chosen.length) toggle(chosen[chosen.length - 1]);
  }

  paint();
  const group = make("div", "layer", { role: "group", "aria-labelledby": "prompt" }, ...frames);
  return { nodes: [stage(media, group)], first: frames[0], undo };
}
