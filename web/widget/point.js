// The `point` input: one marker, or a piece of the picture, moved by dragging, a tap, buttons or keys.

import { make, tool } from "./dom.js";
import { arrowOf, onDrag } from "./gestures.js";
import { boardFor, cutOut, place, pointOf, stage } from "./stage.js";

/** A step in the picture's own pixels, and how many of them Shift takes. */
const PIECE_STEP = 2, MARKER_STEP = 10, STRIDE = { piece: 10, marker: 4 };

/** @type {[string, number[], string][]} Each button's string, direction and icon. */
const NUDGES = [
  ["left", [-1, 0], "M15 5l-7 7 7 7"],
  ["up", [0, -1], "M5 15l7-7 7 7"],
  ["down", [0, 1], "M5 9l7 7 7-7"],
  ["right", [1, 0], "M9 5l7 7-7 7"],
];

/**
 * @param {import("./types.js").Task} task
 * @returns {import("./types.js").Control}
 */
export function pointInput({ challenge, media, say, update }) {
  const [size] = challenge.media;
  const extent = [size.width, size.height];
  const home = challenge.regions?.[0];
  const [step, stride] = home ? [PIECE_STEP, STRIDE.piece] : [MARKER_STEP, STRIDE.marker];
  /** How near its centre may come to an edge. */
  const margin = home ? [home[2] / 2, home[3] / 2] : [0, 0];
  let point = margin.map((half, axis) => (home ? home[axis] + half : extent[axis] / 2));

  const handle = home
    ? place(make("div", "piece", {}, cutOut(media, home, challenge.outline)), [...point, home[2], home[3]], size)
    : place(make("div", "marker unplaced"), point, size);
  // The piece is part of the picture, so its first place is painted over.
  const tray = home ? [place(make("div", "tray"), [0, home[1] - 4, size.width, size.height - home[1] + 4], size)] : [];
  const surface = stage(media, make("div", "layer", { "aria-hidden": true }, ...tray, handle));
  const board = boardFor(surface);

  /** @param {number[]} to */
  function moveTo(to, announced = false) {
    point = to.map((value, axis) => Math.min(Math.max(Math.round(value), margin[axis]), extent[axis] - margin[axis]));
    place(handle, point, size).classList.remove("unplaced");
    update({ point }, announced ? say("position", { x: point[0], y: point[1] }) : "");
  }

  /**
   * @param {number[]} direction
   * @param {number} distance
   */
  const nudge = (direction, distance) => moveTo(point.map((value, axis) => value + direction[axis] * distance), true);

  onDrag(surface, (press) => {
    const pressed = pointOf(press, media, size);
    const isHeld = handle.contains(/** @type {Node} */ (press.target));
    const grip = pressed.map((value, axis) => (isHeld ? value - point[axis] : 0));
    return {
      move(event) {
        // A finger that began elsewhere is scrolling.
        if (isHeld || event.pointerType !== "touch") {
          moveTo(pointOf(event, media, size).map((value, axis) => value - grip[axis]));
        }
      },
      // A tap on a piece that is still at home says nothing about where it goes.
      tap: () => (home && pressed[1] >= home[1]) || moveTo(pressed),
    };
  });
  board.onkeydown = (event) => {
    const arrow = arrowOf(event);
    if (!arrow) return;
    nudge(arrow, step * (event.shiftKey ? stride : 1));
    event.preventDefault();
  };

  const keys = make("span", "keys", {}, say("move-keys"));
  if (!home) return { nodes: [board, make("p", "keys", { id: "keys" }, keys)], first: board };
  const buttons = NUDGES.map(([name, direction, strokes]) => tool(say(name), strokes, () => nudge(direction, step)));
  const help = make("p", "help", { id: "keys" }, say("piece-help"), " ", keys);
  return { nodes: [board, make("div", "nudges", {}, ...buttons), help], first: board };
}
