// A challenge's picture or sound.

import { make } from "./dom.js";

/** Milliseconds after which a picture that has not come counts as lost. */
const PICTURE_PATIENCE = 20000;

/**
 * A picture is loaded first, so that it appears whole. Sound is not: phones wait for a tap.
 * @param {import("./types.js").Media} media
 * @param {string} src
 * @returns {Promise<HTMLElement | undefined>} nothing if it does not load
 */
export async function loadMedia({ type, width, height }, src) {
  if (type.startsWith("audio/")) {
    return make("audio", "", { src, controls: "", preload: "auto", controlslist: "nodownload" });
  }
  const picture = make("img", "", { src, width, height, draggable: false });
  return new Promise((resolve) => {
    picture.onload = () => resolve(picture);
    picture.onerror = () => resolve(undefined);
    setTimeout(picture.onerror, PICTURE_PATIENCE);
  });
}
