// The `clicks` input: numbered marks, by pointer or by keyboard.

import { make } from "./dom.js";
import { arrowOf } from "./gestures.js";
import { boardFor, place, pointOf, stage } from "./stage.js";

/** A mark's radius on screen: a click this close to one takes it back. */
const MARK_RADIUS = 14;
/** An arrow key's step, as a share of the picture's width. No target is less than two steps wide. */
const KEY_STEP = 1 / 40;
/** The lens's width on screen, as in widget.css, and how much it enlarges: a flip picture fits. */
const LENS_SIZE = 144, LENS_POWER = 1.35;

/**
 * @param {import("./types.js").Task} task
 * @returns {import("./types.js").Control}
 */
export function clicksInput({ challenge, media, say, update }) {
  const [size] = challenge.media;
  const extent = [size.width, size.height];
  const limit = challenge.max_clicks ?? Infinity;
  /** @type {number[][]} */
  const clicks = [];
  let aim = extent.map((length) => length / 2);

  const lens = make("canvas", "lens", { width: LENS_SIZE * 2, height: LENS_SIZE * 2 });
  const marks = make("div", "");
  const cursor = place(make("div", "cursor"), aim, size);
  const surface = stage(media, make("div", "layer", { "aria-hidden": true }, lens, marks, cursor));
  const board = boardFor(surface);

  /** The picture's own pixels per pixel on screen. */
  const scale = () => size.width / media.getBoundingClientRect().width;

  /** @param {number[]} point */
  function aimAt(point) {
    aim = point.map((value, axis) => Math.min(Math.max(Math.round(value), 0), extent[axis] - 1));
    place(cursor, aim, size);
    // A lone click is for the middle of a large picture, which a lens would only hide.
    if (limit > 1) magnify(place(lens, aim, size), media, aim, scale());
  }

  /** @param {MouseEvent} event */
  const aimAtPointer = (event) => aimAt(pointOf(event, media, size));

  function show() {
    marks.replaceChildren(
      ...clicks.map((click, index) => place(make("b", "mark", {}, `${index + 1}`), click, size)),
    );
    update(clicks.length ? { clicks } : null, say("marks", { count: clicks.length }));
  }

  function toggle() {
    const reach = MARK_RADIUS * scale();
    const hit = clicks.findIndex(([x, y]) => Math.hypot(x - aim[0], y - aim[1]) <= reach);
    if (hit >= 0) clicks.splice(hit, 1);
    // With every mark in use, the last one moves.
    else clicks[Math.min(clicks.length, limit - 1)] = aim;
    show();
  }

  function undo() {
    clicks.pop();
    show();
  }

  surface.onpointermove = (event) => {
    board.dataset.by = event.pointerType;
    aimAtPointer(event);
  };
  surface.onpointerleave = () => delete board.dataset.by;
  surface.onclick = (event) => {
    aimAtPointer(event);
    toggle();
  };
  board.onkeydown = (event) => {
    const arrow = arrowOf(event);
    const step = size.width * KEY_STEP * (event.shiftKey ? 4 : 1);
    if (arrow) aimAt(aim.map((value, axis) => value + arrow[axis] * step));
    else if (event.key === " " || event.key === "Enter") toggle();
    else if (event.key === "Backspace" || event.key === "Delete") undo();
    else return;
    board.dataset.by = "keys";
    event.preventDefault();
  };
  return { nodes: [board, make("p", "keys", { id: "keys" }, say("keys"))], first: board, undo };
}

/**
 * Draws the part of the picture around a point: the zoom of Banday and Shah, "Image Flip CAPTCHA".
 * @param {HTMLElement} lens a canvas
 * @param {HTMLElement} picture an image
 * @param {number[]} point
 * @param {number} scale the picture's own pixels per pixel on screen
 */
function magnify(lens, picture, [x, y], scale) {
  const pen = /** @type {HTMLCanvasElement} */ (lens).getContext("2d");
  const image = /** @type {HTMLImageElement} */ (picture);
  const side = LENS_SIZE * 2, zoom = (2 * LENS_POWER) / scale;
  pen?.clearRect(0, 0, side, side);
  pen?.drawImage(image, side / 2 - x * zoom, side / 2 - y * zoom,
    image.naturalWidth * zoom, image.naturalHeight * zoom);
  lens.classList.add("drawn");
}
