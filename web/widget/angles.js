// The `angles` input: discs that turn by dragging, by a tap on their top, by buttons or by keys.

import { make, tool } from "./dom.js";
import { arrowOf, onDrag } from "./gestures.js";
import { cutOut, place, stage } from "./stage.js";

/** Degrees for a button or an arrow key. The narrowest window is more than two steps wide. */
const FINE_TURN = 3;
/** With Shift, or for Page Up and Page Down. */
const COARSE_TURN = 15;

/** @type {[string, number, string][]} Each button's string, direction and icon. */
const TURNS = [
  ["anticlockwise", -1, "M21 17C19 8 9 6 4 13M3 7v7h7"],
  ["clockwise", 1, "M3 17c2-9 12-11 17-4M21 7v7h-7"],
];

/**
 * @param {import("./types.js").Task} task
 * @returns {import("./types.js").Control}
 */
export function anglesInput({ challenge, media, say, update }) {
  const { regions = [] } = challenge;
  const angles = regions.map(() => 0);
  const controls = regions.map((region, index) =>
    discControl(cutOut(media, region), index + 1, say, (angle) => {
      angles[index] = angle;
      update({ angles });
    }),
  );
  const discs = controls.map(({ disc }, index) => place(disc, regions[index], challenge.media[0]));
  const layer = make("div", "layer", { role: "group", "aria-labelledby": "prompt" }, ...discs);
  const buttons = make("div", "nudges turns", {}, ...controls.map(({ buttons }) => buttons));
  const help = make("p", "help", {}, say("angles-help"), " ", make("span", "keys", {}, say("move-keys")));
  help.id = "keys";
  return { nodes: [stage(media, layer), buttons, help], first: discs[0] };
}

/**
 * @param {HTMLElement} face
 * @param {number} number counted from 1
 * @param {import("./types.js").Say} say
 * @param {(angle: number) => void} report
 */
function discControl(face, number, say, report) {
  let angle = 0;
  const disc = make("div", "disc", {
    role: "slider",
    tabindex: 0,
    "aria-label": say("picture", { number }),
    "aria-describedby": "keys",
    "aria-valuemin": 0,
    "aria-valuemax": 359,
    "aria-valuenow": 0,
  }, face);

  /** @param {number} degrees clockwise from how the picture came */
  function turnTo(degrees) {
    angle = ((Math.round(degrees) % 360) + 360) % 360;
    face.style.rotate = `${angle}deg`;
    disc.ariaValueNow = `${angle}`;
    report(angle);
  }

  /**
   * Degrees clockwise from the top of the disc.
   * @param {MouseEvent} event
   */
  function bearing({ clientX, clientY }) {
    const { x, y, width, height } = disc.getBoundingClientRect();
    return (Math.atan2(clientX - x - width / 2, y + height / 2 - clientY) * 180) / Math.PI;
  }

  onDrag(disc, (press) => {
    const grip = bearing(press) - angle;
    return { move: (event) => turnTo(bearing(event) - grip), tap: () => turnTo(-grip) };
  });
  disc.onkeydown = (event) => {
    const [across, down] = arrowOf(event) ?? [0, 0];
    const page = { PageUp: 1, PageDown: -1 }[event.key] ?? 0;
    const turn = (across - down) * (event.shiftKey ? COARSE_TURN : FINE_TURN) + page * COARSE_TURN;
    if (!turn) return;
    turnTo(angle + turn);
    event.preventDefault();
  };
  const buttons = TURNS.map(([name, direction, strokes]) =>
    tool(say(name, { number }), strokes, () => turnTo(angle + direction * FINE_TURN)),
  );
  return { disc, buttons: make("div", "", {}, ...buttons) };
}
