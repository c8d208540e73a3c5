// The `select` input: a checkbox on each picture.

import { ICONS, icon, make } from "./dom.js";
import { place, stage } from "./stage.js";

/**
 * @param {import("./types.js").Task} task
 * @returns {import("./types.js").Control}
 */
export function selectInput({ challenge, media, say, update }) {
  const { regions = [] } = challenge;
  const boxes = regions.map((_, index) =>
    make("input", "", { type: "checkbox", "aria-label": say("picture", { number: index + 1 }) }),
  );
  const frames = boxes.map((box, index) =>
    place(make("label", "region", {}, box, make("b", "badge", {}, icon(ICONS.tick))), regions[index], challenge.media[0]),
  );
  const group = make("div", "layer", { role: "group", "aria-labelledby": "prompt" }, ...frames);
  group.onchange = () => {
    const selected = boxes.flatMap((box, index) => (box.checked ? [index] : []));
    update(selected.length ? { selected } : null);
  };
  return { nodes: [stage(media, group)], first: boxes[0] };
}
