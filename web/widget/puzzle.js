// One challenge as a form: its prompt, progress, input and buttons.

import { choiceInput } from "./choice.js";
import { clicksInput } from "./clicks.js";
import { button, enable, icon, make } from "./dom.js";
import { pairsInput } from "./pairs.js";
import { textInput } from "./text.js";

/** @import { Action, Answer, Challenge, Say } from "./types.js" */

const INPUTS = { clicks: clicksInput, choice: choiceInput, pairs: pairsInput, text: textInput };

/**
 * A button that shows only an icon. The icon and the string share a name.
 * @param {Say} say
 * @param {Action} action
 */
export function tool(say, [name, press]) {
  const element = button("tool", press, icon(/** @type {Parameters<typeof icon>[0]} */ (name)));
  element.title = element.ariaLabel = say(name);
  return element;
}

/**
 * @param {Challenge["round"]} round
 * @param {Say} say
 */
function progress(round, say) {
  if (!round || Math.max(round.total, round.number) < 2) return "";
  const { number, right, needed } = round;
  const pips = Array.from({ length: needed }, (_, index) => make("i", index < right ? "won" : ""));
  // Partial credit can add a round to the total.
  const text = say("round", { number, total: Math.max(round.total, number) });
  return make("p", "progress", { id: "progress" }, text, make("span", "", {}, ...pips));
}

/**
 * @param {Challenge} challenge
 * @param {HTMLElement} media
 * @param {{say: Say, tools: Action[], submit(answer: Answer): void, announce(news: string): void}} host
 */
export function puzzleView(challenge, media, { say, tools, submit, announce }) {
  /** @type {Answer | null} */
  let answer = null;
  const verify = make("button", "primary", {}, say("verify"));
  enable(verify, false);
  const { nodes, first, undo } = INPUTS[challenge.input]({
    challenge,
    media,
    say,
    update(latest, news = "") {
      answer = latest;
      enable(verify, answer);
      announce(news);
    },
  });

  const translated = say(`${challenge.kind}.${challenge.input}`);
  const prompt = make("h2", "", { id: "prompt" }, translated || challenge.prompt);
  if (!translated) Object.assign(prompt, { lang: "en", dir: "ltr" });
  if (media instanceof HTMLImageElement) media.alt = say(challenge.audio_pool ? "alt-audio" : "alt");
  else media.setAttribute("aria-labelledby", "prompt");

  const buttons = tools.map((action) => tool(say, action));
  if (undo) buttons.push(tool(say, ["undo", undo]));
  const view = make("form", "puzzle", {},
    make("div", "head", {}, prompt, progress(challenge.round, say)),
    ...nodes,
    make("div", "foot", {}, ...buttons, verify),
  );
  const { width, height } = challenge.media[0];
  view.style.setProperty("--width", `${width}px`);
  view.style.setProperty("--ratio", `${width / height || 1}`);
  view.onsubmit = (event) => {
    event.preventDefault();
    if (answer) submit(answer);
    else first.focus();
  };
  return { view, first };
}
