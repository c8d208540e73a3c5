// The review queue: pictures that wait for an operator's approval, the doubtful ones first.

import { field, h, link, pageTitle } from "./dom.js";
import { count, counted } from "./format.js";
import { confirmThen } from "./forms.js";
import { afterTyping, libraryFigures, messageOf, setText } from "./library-parts.js";
import { reviewGrid } from "./review-grid.js";
import { reviewQueue } from "./review-queue.js";
import { relabelDialog } from "./review-relabel.js";
import { reviewTile } from "./review-tile.js";
import { ACTIONS, reviewToolbar, shortcutList } from "./review-toolbar.js";

/** @typedef {import("./review-tile.js").ReviewTile} Tile */

const PAGE = 48;
/** A rejection is undone one picture at a time, so rejecting this many is confirmed first. */
const MANY = 10;

/** @returns {DashboardView} */
export function reviewView(/** @type {() => Promise<void>} */ refreshNow) {
  const [queue, dialog, keys, empty] = [reviewQueue(), relabelDialog(), shortcutList(), emptyPanel()];
  const grid = reviewGrid({ onLetter, onChange: render, onNearEnd: () => more && refreshNow() });
  const toolbar = reviewToolbar((action) => act(action, grid.selected()), (all) => grid.select(all ? grid.tiles() : []));
  const search = h("input", { type: "search", oninput: afterTyping(startSearch) });
  const waiting = h("span", { className: "soft" });
  const outcome = h("p", { className: "review-outcome", role: "status" });
  const problem = h("p", { className: "alarm", role: "alert" });
  /** Pictures that have left the grid, and whose decision the server has yet to confirm. @type {Set<string>} */
  const leaving = new Set();
  /** The search, whether it has pictures beyond the grid's, and how many were pending at the last refresh. */
  let [label, more, pending] = ["", true, -1];

  const idsOf = (/** @type {Tile[]} */ tiles) => tiles.map(({ picture }) => picture.id);
  const named = (/** @type {Tile[]} */ tiles) => (tiles.length === 1 ? `“${tiles[0].name()}”` : counted(tiles.length, "picture"));

  function render() {
    const shown = grid.tiles().length;
    toolbar.update(grid.selected().length, shown);
    keys.hidden = shown === 0;
    searchField.hidden = shown === 0 && !more && !label && !search.value && document.activeElement !== search;
    empty.update(more, label);
    if (shown > 0 && document.activeElement === empty.element) grid.focus();
    empty.element.hidden = shown > 0;
  }

  /** @type {(failure: string, work: Promise<unknown>, advice?: string) => Promise<unknown>} */
  const attempt = (failure, work, advice = "Try again.") =>
    work.catch((error) => (problem.textContent = `${failure} ${messageOf(error)} ${advice}`));

  /** Only ever adds at the end, so that nothing moves under the operator. */
  async function loadMore() {
    const asked = label;
    const { pictures, complete } = await queue.head(asked, grid.tiles().length + PAGE);
    if (asked !== label) return;
    const known = new Set([...idsOf(grid.tiles()), ...leaving]);
    const fresh = pictures.filter(({ id }) => !known.has(id));
    more = !complete;
    grid.add(fresh.map(makeTile));
  }

  function makeTile(/** @type {PendingPicture} */ picture) {
    /** @type {Tile} */
    const tile = reviewTile(picture, (action) => act(action, [tile]));
    return tile;
  }

  function startSearch() {
    if (search.value.trim() === label) return;
    [label, more, problem.textContent] = [search.value.trim(), true, ""];
    grid.remove(grid.tiles());
    refreshNow();
  }

  function onLetter(/** @type {string} */ pressed) {
    const [shortcut, current, selected] = [ACTIONS.find(({ letter }) => letter === pressed), grid.current(), grid.selected()];
    if (shortcut && current) act(shortcut.action, selected.length ? selected : [current]);
  }

  function act(/** @type {ReviewAction} */ action, /** @type {Tile[]} */ tiles) {
    problem.textContent = "";
    const failure = `Could not change ${named(tiles)}.`;
    if (action === "approve" || action === "reject") {
      const advice = `${tiles.length === 1 ? "It is" : "They are"} back in the queue, for you to try again.`;
      const proceed = () => attempt(`Could not ${action} ${named(tiles)}.`, decide(action, tiles), advice);
      const consequence = "They are blocked, and cannot be imported again. The library can unblock them one at a time.";
      if (action === "approve" || tiles.length < MANY) proceed();
      // The grid cannot take the focus until the dialog has closed.
      else confirmThen(`Reject ${named(tiles)}?`, [consequence], "Reject", async () => void setTimeout(proceed));
    } else if (action === "relabel") {
      dialog.open(tiles.map(({ picture }) => picture), (labels) => edit(tiles, { labels }, `Relabelled ${named(tiles)}.`));
    } else if (action === "upright") {
      const upright = !tiles.every(({ picture }) => picture.upright);
      attempt(failure, edit(tiles, { upright }, `Marked ${named(tiles)} as ${upright ? "upright" : "having no obvious up"}.`));
    } else {
      attempt(failure, edit(tiles, { turn: action === "left" ? 270 : 90 }, `Turned ${named(tiles)} ${action}.`));
    }
  }

  /** The tiles leave at once, so that the next keystroke meets the next picture. They come back if the request fails. */
  async function decide(/** @type {"approve" | "reject"} */ decision, /** @type {Tile[]} */ tiles) {
    const [ids, asked, selected] = [idsOf(tiles), label, grid.selected()];
    for (const id of ids) leaving.add(id);
    grid.remove(tiles);
    if (grid.tiles().length) grid.focus();
    else empty.element.focus();
    try {
      const changed = await queue.decide(decision, ids);
      const done = `${decision === "approve" ? "Approved" : "Rejected"} ${changed === ids.length ? named(tiles) : counted(changed, "picture")}.`;
      outcome.textContent = changed === ids.length ? done : `${done} Someone else had already decided on ${count(ids.length - changed)}.`;
    } catch (error) {
      if (asked === label) grid.restore(tiles, selected);
      throw error;
    } finally {
      for (const id of ids) leaving.delete(id);
    }
    if (leaving.size === 0) refreshNow();
  }

  /** @type {(tiles: Tile[], change: PictureEdit, done: string) => Promise<void>} */
  async function edit(tiles, { turn, ...tags }, done) {
    await queue.edit(idsOf(tiles), { turn, ...tags });
    for (const tile of tiles) {
      tile.update(tags);
      if (turn) tile.loadImages();
    }
    outcome.textContent = done;
    attempt("The doubts could not be brought up to date.", updateDoubts(tiles), "Reload the page to see them.");
  }

  async function updateDoubts(/** @type {Tile[]} */ tiles) {
    const { pictures, complete } = await queue.head(label, grid.tiles().length + PAGE);
    const listed = new Map(pictures.map(({ id, doubts }) => [id, doubts]));
    for (const tile of tiles) {
      // A picture that has dropped behind all of these has become less doubtful, so what it shows is out of date.
      const doubts = listed.get(tile.picture.id) ?? (label && complete ? tile.picture.doubts : []);
      tile.update({ doubts });
    }
  }

  async function refresh() {
    const library = await libraryFigures();
    setText(waiting, library.pending ? `${counted(library.pending, "picture")} waiting` : "");
    const shown = grid.tiles().length;
    // Another upload may have added to the queue.
    const grown = library.pending !== pending && !more && (label !== "" || library.pending > shown);
    if (grown || (more && (shown <= PAGE / 2 || grid.isNearEnd()))) await loadMore();
    pending = library.pending;
  }

  const searchField = field("Search by label", search);
  const heading = h("div", { className: "library-bar" }, keys, searchField);
  const sticky = h("div", { className: "review-sticky" }, toolbar.element, outcome, problem);
  const card = h("section", { className: "card review" }, heading, sticky, grid.element, empty.element);
  render();
  return { element: h("div", {}, pageTitle("Review", waiting), card, dialog.element), refresh };
}

function emptyPanel() {
  const [title, text, upload] = [h("b"), h("p", { className: "soft" }), link("Upload pictures", "#upload", "button primary")];
  const element = h("div", { className: "review-empty", role: "group", tabIndex: -1 }, title, text, upload);

  /** @type {(loading: boolean, label: string) => string[]} */
  function words(loading, label) {
    if (loading) return ["Loading pictures…", ""];
    if (label) return [`No pending picture has “${label}” in a label`, "Clear the search to see the whole queue."];
    return ["Nothing to review", "Pictures that you upload with “Review them first” wait here, and no visitor sees them until you approve them."];
  }

  /** @type {(loading: boolean, label: string) => void} */
  function update(loading, label) {
    const [heading, advice] = words(loading, label);
    setText(title, (element.ariaLabel = heading));
    setText(text, advice);
    upload.hidden = loading || label !== "";
  }
  return { element, update };
}
