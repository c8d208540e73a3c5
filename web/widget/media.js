// A challenge's picture or sound.

import { PATIENCE, unreachable } from "./api.js";
import { make } from "./dom.js";
import { locate } from "./script.js";

/**
 * A picture is loaded first, so that it appears whole. Sound is not: phones wait for a tap.
 * @param {import("./types.js").Media} media
 * @returns {Promise<HTMLElement>}
 */
export async function loadMedia({ url, type, width, height }) {
  const src = locate(url);
  if (type.startsWith("audio/")) {
    return make("audio", "", { src, controls: "", preload: "auto", controlslist: "nodownload" });
  }
  const picture = make("img", "", { src, width, height, draggable: false });
  await new Promise((resolve, reject) => {
    picture.onload = resolve;
    picture.onerror = () => reject(unreachable());
    setTimeout(picture.onerror, PATIENCE);
  });
  return picture;
}

/**
 * The picture, with things laid over it.
 * @param {HTMLElement} media
 * @param {HTMLElement[]} overlays
 */
export const stage = (media, ...overlays) => make("div", "stage", {}, media, ...overlays);
