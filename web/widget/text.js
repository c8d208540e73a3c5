// The `text` input, under a picture or a sound player.

import { make } from "./dom.js";
import { stage } from "./stage.js";

/** Arabic, Persian and Devanagari digits, as those keyboards type them. */
const LOCAL_DIGITS = /[\u0660-\u0669\u06f0-\u06f9\u0966-\u096f]/g;
const ZEROS = [0x966, 0x6f0, 0x660];

/** @param {string} digit */
function plainDigit(digit) {
  const code = digit.charCodeAt(0);
  return `${code - (ZEROS.find((zero) => zero <= code) ?? 0)}`;
}

/**
 * @param {import("./types.js").Task} task
 * @returns {import("./types.js").Control}
 */
export function textInput({ media, say, update }) {
  const sound = media instanceof HTMLAudioElement;
  const field = make("input", "", {
    type: "text",
    inputmode: sound ? "numeric" : "text",
    dir: "auto",
    maxlength: 100,
    autocomplete: "off",
    autocapitalize: "none",
    autocorrect: "off",
    spellcheck: false,
    "aria-describedby": "prompt",
  });
  field.oninput = () => {
    const text = sound ? field.value.replace(LOCAL_DIGITS, plainDigit) : field.value;
    update(text.trim() ? { text } : null);
  };
  const label = make("label", "typed", {}, say("answer"), field);
  return { nodes: [sound ? media : stage(media), label], first: sound ? media : field };
}
