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
