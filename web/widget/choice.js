// The `choice` input: radio buttons, as words under the picture or as frames on it.

import { ICONS, icon, make } from "./dom.js";
import { place, stage } from "./stage.js";

/**
 * @param {import("./types.js").Task} task
 * @returns {import("./types.js").Control}
 */
export function choiceInput({ challenge, media, say, update }) {
  const { regions = [], choices = [], kind } = challenge;
  const radios = (regions.length ? regions : choices).map((_, choice) => {
    const radio = make("input", "", { type: "radio", name: "choice" });
    radio.onchange = () => update({ choice });
    return radio;
  });
  const options = radios.map((radio, index) => {
    if (regions.length) {
      radio.ariaLabel = say("picture", { number: index + 1 });
      const frame = make("label", "region", {}, radio, make("b", "badge", {}, icon(ICONS.tick)));
      return place(frame, regions[index], challenge.media[0]);
    }
    // Any other kind's words are the library's own labels.
    const word = (kind === "distinguishing" && say(choices[index].toLowerCase())) || choices[index];
    return make("label", "word", {}, radio, make("bdi", "", {}, word));
  });
  const attributes = { role: "radiogroup", "aria-labelledby": "prompt" };
  const group = make("div", regions.length ? "layer" : "words", attributes, ...options);
  return { nodes: regions.length ? [stage(media, group)] : [stage(media), group], first: radios[0] };
}
