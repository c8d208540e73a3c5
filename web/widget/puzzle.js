// One challenge as a form: its prompt, progress, input and buttons. The widget loads this on demand,
// perhaps from a later release than its own, so the exports keep their signatures.

import { anglesInput } from "./angles.js";
import { choiceInput } from "./choice.js";
import { clicksInput } from "./clicks.js";
import { ICONS, enable, make, tool } from "./dom.js";
import { STYLE } from "./embedded.js";
import { loadMedia } from "./media.js";
import { pairsInput } from "./pairs.js";
import { pointInput } from "./point.js";
import { selectInput } from "./select.js";
import { textInput } from "./text.js";

/** @import { Action, Answer, Challenge, Host, Say } from "./types.js" */

export const SHEET = new CSSStyleSheet();
SHEET.replaceSync(STYLE);

/** @type {Record<string, string>} Each has the name of its button's string. */
const TOOL_ICONS = {
  renew: "M19.5 14a7.8 7.8 0 1 1-1.5-7l2 2M20 4v5h-5",
  undo: "M9 5L4 10l5 5M4 10h11a4.5 4.5 0 0 1 0 9h-3",
  audio: "M4 14v-2a8 8 0 0 1 16 0v2M4 14h4v6H6a2 2 0 0 1-2-2zM20 14h-4v6h2a2 2 0 0 0 2-2z",
  pictures: "M4 5h16v14H4zM4 16l5-5 4 4 2-2 5 5M15.5 9h.1",
  wait: ICONS.wait,
};

const INPUTS = {
  angles: anglesInput,
  choice: choiceInput,
  clicks: clicksInput,
  pairs: pairsInput,
  point: pointInput,
  select: selectInput,
  text: textInput,
};

/**
 * The task in the visitor's language, or else in English. A subject is a label of the library's.
 * @param {Challenge} challenge
 * @param {Say} say
 */
function heading({ kind, input, prompt, subject = "" }, say) {
  const translated = (subject && say(`${kind}.subject`)) || say(`${kind}.${input}`);
  const element = make("h2", "", { id: "prompt" }, translated || prompt.slice(0, prompt.length - subject.length));
  if (!translated) Object.assign(element, { lang: "en", dir: "ltr" });
  if (subject) element.append(" ", make("bdi", "subject", {}, say(`label.${subject}`) || subject));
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
 * The ways to another puzzle, or to none.
 * @param {Challenge} challenge
 * @param {Host} host
 */
function alternatives({ kind, audio_pool, long_work }, { audio, renew, wait }) {
  /** @type {Action[]} */
  const actions = [["renew", () => renew(audio)]];
  if (audio) actions.push(["pictures", () => renew()]);
  else if (audio_pool && kind !== "audio") actions.push(["audio", () => renew(audio_pool)]);
  if (long_work) actions.push(["wait", wait]);
  return actions;
}

/**
 * @param {Challenge} challenge
 * @param {Host} host
 * @returns {Promise<{view: HTMLElement, first: HTMLElement} | undefined>} nothing if its media does not load
 */
export async function presentPuzzle(challenge, host) {
  const media = await loadMedia(challenge.media[0], host.source);
  if (!media) return;
  media.onerror = host.lost;
  return puzzleView(challenge, media, host);
}

/**
 * @param {Challenge} challenge
 * @param {HTMLElement} media
 * @param {Host} host
 */
function puzzleView(challenge, media, host) {
  const { say, submit, announce } = host;
  /** @type {Answer | null} */
  let answer = null;
  const verify = make("button", "primary", {}, say("verify"));
  enable(verify, false);
  const { nodes, first, undo } = INPUTS[/** @type {keyof typeof INPUTS} */ (challenge.input)]({
    challenge,
    media,
    say,
    update(latest, news = "") {
      answer = latest;
      enable(verify, answer);
      announce(news);
    },
  });

  const prompt = heading(challenge, say);
  if (media instanceof HTMLImageElement) media.alt = say(challenge.audio_pool ? "alt-audio" : "alt");
  else media.setAttribute("aria-labelledby", "prompt");

  const actions = alternatives(challenge, host);
  if (undo) actions.push(["undo", undo]);
  const buttons = actions.map(([name, press]) => tool(say(name), TOOL_ICONS[name], press));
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
