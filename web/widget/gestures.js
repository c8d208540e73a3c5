// Pointer and keyboard handling that several inputs share.

/** Screen pixels that a pointer may slip by and still be a tap. */
const TAP_SLOP = 4;

/** @type {Record<string, number[]>} */
const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };

/**
 * The direction of an arrow key, across and down.
 * @param {KeyboardEvent} event
 * @returns {number[] | undefined}
 */
export const arrowOf = (event) => ARROWS[event.key];

/**
 * Follows each press on an element until it ends, wherever the pointer goes.
 * @param {HTMLElement} element
 * @param {(press: PointerEvent) => {move: (event: PointerEvent) => void, tap: () => void}} begin
 */
export function onDrag(element, begin) {
  element.onpointerdown = (press) => {
    if (press.button || !press.isPrimary) return;
    const { move, tap } = begin(press);
    let dragged = false;
    element.setPointerCapture(press.pointerId);
    element.onpointermove = (event) => {
      if (event.pointerId !== press.pointerId) return;
      dragged ||= Math.hypot(event.clientX - press.clientX, event.clientY - press.clientY) > TAP_SLOP;
      if (dragged) move(event);
    };
    element.onpointerup = element.onpointercancel = ({ type, pointerId }) => {
      if (pointerId !== press.pointerId) return;
      element.onpointermove = element.onpointerup = element.onpointercancel = null;
      // A touch is cancelled when it turns out to scroll the page.
      if (type === "pointerup" && !dragged) tap();
    };
  };
}
