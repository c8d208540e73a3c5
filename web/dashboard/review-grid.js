// The grid of pending pictures: its focus, its selection and its keys.

import { h } from "./dom.js";

/** @typedef {import("./review-tile.js").ReviewTile} Tile */

/** How far below the screen a tile's images, and the next page, start to load. */
const LOOK_AHEAD_PX = 600;

/**
 * @param {object} handlers
 * @param {(letter: string) => unknown} handlers.onLetter
 * @param {() => unknown} handlers.onChange The tiles, the selection or the current tile have changed.
 * @param {() => unknown} handlers.onNearEnd
 */
export function reviewGrid({ onLetter, onChange, onNearEnd }) {
  // One row that wraps, since the number of columns follows the screen's width.
  const row = h("div", { className: "review-grid", role: "row" });
  const element = h("div", { role: "grid", ariaLabel: "Pending pictures", ariaMultiSelectable: "true", hidden: true }, row);
  /** @type {Tile[]} */
  let tiles = [];
  /** @type {Set<Tile>} */
  let selected = new Set();
  /** The grid's stop for the Tab key. @type {Tile | undefined} */
  let current;
  /** Where a run of Shift presses began, and what was selected before it. @type {{ anchor: Tile, before: Tile[] } | undefined} */
  let range;

  const tileAt = (/** @type {EventTarget | null} */ target) => tiles.find((tile) => tile.element.contains(/** @type {Node} */ (target)));

  const nearScreen = new IntersectionObserver(
    (entries) => {
      for (const { target } of entries.filter((entry) => entry.isIntersecting)) {
        nearScreen.unobserve(target);
        tileAt(target)?.loadImages();
        if (target === row.lastChild) onNearEnd();
      }
    },
    { rootMargin: `${LOOK_AHEAD_PX}px` },
  );

  function render() {
    current ??= tiles[0];
    for (const tile of tiles) {
      tile.element.ariaSelected = `${selected.has(tile)}`;
      tile.element.tabIndex = tile === current ? 0 : -1;
    }
    element.hidden = tiles.length === 0;
    onChange();
  }

  function focus() {
    current?.element.focus({ preventScroll: true });
    current?.element.scrollIntoView({ block: "nearest" });
  }

  function select(/** @type {Tile[]} */ chosen) {
    [selected, range] = [new Set(chosen), undefined];
    render();
  }

  const toggle = (/** @type {Tile} */ tile) => select(selected.has(tile) ? [...selected].filter((other) => other !== tile) : [...selected, tile]);

  function moveTo(/** @type {Tile} */ tile, /** @type {boolean} */ extend) {
    range = extend ? (range ?? { anchor: current ?? tile, before: [...selected] }) : undefined;
    if (range) {
      const ends = [tiles.indexOf(range.anchor), tiles.indexOf(tile)];
      selected = new Set([...range.before, ...tiles.slice(Math.min(...ends), Math.max(...ends) + 1)]);
    }
    current = tile;
    render();
    focus();
  }

  /** The index that `key` moves to, if it is a key that moves. */
  function destination(/** @type {string} */ key, /** @type {number} */ at) {
    const columns = getComputedStyle(row).gridTemplateColumns.split(" ").length;
    const last = tiles.length - 1;
    const onLastLine = Math.floor(at / columns) === Math.floor(last / columns);
    return {
      ArrowLeft: Math.max(at - 1, 0),
      ArrowRight: Math.min(at + 1, last),
      ArrowUp: at < columns ? at : at - columns,
      ArrowDown: onLastLine ? at : Math.min(at + columns, last),
      Home: 0,
      End: last,
    }[key];
  }

  element.onkeydown = (event) => {
    if (!current || event.altKey) return;
    const [letter, to] = [event.key.toLowerCase(), destination(event.key, tiles.indexOf(current))];
    if (event.ctrlKey || event.metaKey) {
      if (letter !== "a") return;
      select(tiles);
    } else if (to !== undefined) moveTo(tiles[to], event.shiftKey);
    else if (event.key === " ") toggle(current);
    else if (event.key === "Escape") select([]);
    else if (!/^[a-z]$/.test(letter)) return;
    // A key that is held down must not decide on pictures that nobody has seen.
    else if (!event.repeat) onLetter(letter);
    event.preventDefault();
  };

  // The focus stays on tiles and off their buttons, so that the keys mean the same after a click.
  element.onmousedown = (event) => event.preventDefault();
  const onClick = (/** @type {MouseEvent} */ event) => {
    const tile = tileAt(event.target);
    if (!tile) return;
    const onButton = event.target instanceof HTMLButtonElement;
    moveTo(tile, event.shiftKey && !onButton);
    if (!event.shiftKey && !onButton) toggle(tile);
  };
  element.addEventListener("click", onClick, { capture: true });
  // A screen reader can move the focus by itself.
  element.addEventListener("focusin", ({ target }) => {
    if (tileAt(target) === current) return;
    current = tileAt(target);
    render();
  });

  function add(/** @type {Tile[]} */ added) {
    tiles = [...tiles, ...added];
    row.append(...added.map((tile) => tile.element));
    for (const tile of added) nearScreen.observe(tile.element);
    render();
  }

  /** Puts removed tiles back before the current one, where the operator is looking, and selected if they were. */
  function restore(/** @type {Tile[]} */ restored, /** @type {Tile[]} */ wereSelected) {
    const at = current ? tiles.indexOf(current) : 0;
    for (const tile of restored) {
      row.insertBefore(tile.element, current?.element ?? null);
      nearScreen.observe(tile.element);
    }
    tiles = [...tiles.slice(0, at), ...restored, ...tiles.slice(at)];
    // A selection made since then is for another purpose, and must not grow.
    select(selected.size ? [...selected] : restored.filter((tile) => wereSelected.includes(tile)));
  }

  /** If the current tile leaves, the next one that stays takes over, or else the last. */
  function remove(/** @type {Tile[]} */ removed) {
    const gone = new Set(removed);
    const hadFocus = element.contains(document.activeElement);
    const stays = (/** @type {Tile} */ tile) => !gone.has(tile);
    const following = tiles.slice(current ? tiles.indexOf(current) : 0).find(stays);
    tiles = tiles.filter(stays);
    current = following ?? tiles.at(-1);
    for (const tile of gone) {
      nearScreen.unobserve(tile.element);
      tile.element.remove();
    }
    select([...selected].filter(stays));
    if (hadFocus) focus();
  }

  return {
    element,
    add,
    restore,
    remove,
    select,
    focus,
    isNearEnd: () => row.isConnected && (row.lastElementChild?.getBoundingClientRect().top ?? 0) <= innerHeight + LOOK_AHEAD_PX,
    tiles: () => tiles,
    selected: () => tiles.filter((tile) => selected.has(tile)),
    current: () => current,
  };
}
