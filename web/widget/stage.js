// A puzzle's picture, and what lies over it.

import { make } from "./dom.js";

/**
 * Lays an element over the picture. Percentages stay true at every size and zoom.
 * @param {HTMLElement} element
 * @param {number[]} box `[x, y]` or `[x, y, width, height]`, in the picture's own pixels
 * @param {import("./types.js").Media} media
 */
export function place(element, box, media) {
  box.forEach((value, index) => {
    const share = value / (index % 2 ? media.height : media.width);
    element.style.setProperty(["left", "top", "width", "height"][index], `${share * 100}%`);
  });
  return element;
}

/**
 * The picture, with things laid over it.
 * @param {HTMLElement} media
 * @param {HTMLElement[]} overlays
 */
export const stage = (media, ...overlays) => make("div", "stage", {}, media, ...overlays);

/**
 * A stage that takes the keyboard's focus, for inputs that handle the arrow keys themselves.
 * @param {HTMLElement} surface
 */
export const boardFor = (surface) =>
  make("div", "board", { role: "application", tabindex: 0, "aria-labelledby": "prompt", "aria-describedby": "keys" }, surface);

/**
 * Where a pointer is, in the picture's own pixels.
 * @param {MouseEvent} event
 * @param {HTMLElement} picture
 * @param {import("./types.js").Media} media
 */
export function pointOf({ clientX, clientY }, picture, media) {
  const { left, top, width } = picture.getBoundingClientRect();
  return [clientX - left, clientY - top].map((value) => (value * media.width) / width);
}

/**
 * A copy of part of the picture.
 * @param {HTMLElement} picture an image
 * @param {number[]} region
 * @param {number[][]} [outline] the corners of the part to keep, from the region's top left
 */
export function cutOut(picture, [x, y, width, height], outline) {
  const copy = make("canvas", "", { width, height });
  copy.getContext("2d")?.drawImage(/** @type {HTMLImageElement} */ (picture), -x, -y);
  const corners = outline?.map(([across, down]) => `${(across * 100) / width}% ${(down * 100) / height}%`);
  if (corners) copy.style.clipPath = `polygon(${corners})`;
  return copy;
}
