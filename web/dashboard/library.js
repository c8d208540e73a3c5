// The library: how long it lasts, the starter set, and a gallery by state and exposure.

import { api, request } from "./api.js";
import { button, field, h, link, pageTitle, report, select } from "./dom.js";
import { count, counted } from "./format.js";
import { afterTyping, libraryFigures, loadImage, sentence, setText, supplyPanel } from "./library-parts.js";
import { starterSwitch } from "./library-starter.js";

const PAGE = 48;
/** @type {Record<string, PictureState>} */
const STATES = { Active: "active", Reserve: "reserve", Retired: "retired", Blocked: "blocked" };

/** @returns {DashboardView} */
export function libraryView(/** @type {() => Promise<void>} */ refreshNow) {
  const [supply, gallery] = [supplyPanel(), galleryPanel(refreshNow)];
  const starter = starterSwitch(gallery.reload);
  const figures = Object.entries({ ...STATES, Pending: /** @type {const} */ ("pending") }).map(([term, key]) => ({ term, key, value: h("dd") }));
  const warning = h("p", { className: "alarm" });
  const review = link("", "#review", "button");

  async function refresh() {
    const library = await libraryFigures();
    supply.update(library);
    starter.update(library);
    for (const { key, value } of figures) setText(value, count(library[key]));
    setText(warning, library.warning ? sentence(library.warning) : "");
    setText(review, `Review ${counted(library.pending, "picture")}`);
    review.hidden = library.pending === 0;
    await gallery.update(library);
  }

  const links = h("div", { className: "row" }, review, link("Upload pictures", "#upload", "button primary"));
  const counts = h("dl", {}, ...figures.map(({ term, value }) => h("div", {}, h("dt", {}, term), value)));
  const summary = h(
    "section",
    { className: "card" },
    h("div", { className: "library-figures" }, supply.element, counts),
    warning,
    starter.element,
  );
  return { element: h("div", {}, pageTitle("Library", links), summary, gallery.element), refresh };
}

function galleryPanel(/** @type {() => Promise<void>} */ refreshNow) {
  const turnTo = (/** @type {number} */ first) => {
    [offset, label] = [Math.max(first, 0), search.value.trim()];
    return refreshNow();
  };
  const state = select(STATES, () => turnTo(0));
  const order = select({ "Most shown first": "most-shown", "Least shown first": "least-shown" }, () => turnTo(0));
  const search = h("input", { type: "search", oninput: afterTyping(() => turnTo(0)) });
  const [previous, next] = [button("Previous", () => turnTo(offset - PAGE)), button("Next", () => turnTo(offset + PAGE))];
  const place = h("span", { className: "soft", role: "status" });
  const list = h("ul", { className: "gallery" });
  let [offset, label, shown] = [0, "", ""];

  const query = () => `state=${state.value}&order=${order.value}&offset=${offset}${label && `&label=${encodeURIComponent(label)}`}`;

  async function update(/** @type {LibraryFigures} */ library) {
    // The page stays as it was loaded, so that no picture moves under a pointer aimed at its button.
    const asked = query();
    if (asked === shown) return;
    // A search has no total, so one picture more than a page tells whether there is a next one.
    /** @type {ListedPicture[]} */
    const found = await api(`pictures?${asked}&limit=${PAGE + 1}`);
    if (asked !== query() || asked === shown) return;
    shown = asked;
    const pictures = found.slice(0, PAGE);
    list.replaceChildren(...pictures.map((picture) => tile(picture, refreshNow)));
    const range = `${count(offset + 1)}–${count(offset + pictures.length)}`;
    if (label) place.textContent = pictures.length ? `Matches ${range}` : `No ${state.value} picture has “${label}” in a label`;
    else place.textContent = pictures.length ? `${range} of ${count(library[/** @type {PictureState} */ (state.value)])}` : "No pictures";

    const focused = document.activeElement;
    [previous.disabled, next.disabled] = [offset === 0, found.length <= PAGE];
    // A button that is disabled drops the focus.
    if (focused === next && next.disabled) previous.focus();
    if (focused === previous && previous.disabled) next.focus();
  }

  function reload() {
    shown = "";
    return turnTo(0);
  }

  const filters = h("div", { className: "row" }, field("State", state), field("Order", order), field("Search by label", search));
  const bar = h("div", { className: "library-bar" }, filters, h("div", { className: "row pager" }, place, previous, next));
  return { element: h("section", { className: "card" }, h("h3", {}, "Pictures"), bar, list), update, reload };
}

/** @type {(picture: ListedPicture, refreshNow: () => Promise<void>) => HTMLElement} */
function tile({ id, source, state, labels, exposures }, refreshNow) {
  const name = labels[0] ?? source.split("/").pop() ?? id;
  const image = h("img", { alt: "", title: `${source}\n${id}`, width: 96, height: 96 });
  const note = h("span", { className: "soft", role: "status" }, `shown ${count(exposures)}×`);
  loadImage(image, `pictures/${id}/thumbnail`).catch((error) => report(note, () => Promise.reject(error)));

  let blocked = state === "blocked";
  const action = button("", () =>
    report(note, async () => {
      await request(`pictures/${id}/block`, blocked ? "DELETE" : "PUT");
      blocked = !blocked;
      showState();
      await refreshNow();
      return [blocked ? "blocked" : "unblocked"];
    }),
  );
  const element = h("li", {}, image, h("b", { title: labels.join(", ") }, name), note, action);
  function showState() {
    action.textContent = blocked ? "Unblock" : "Block";
    action.ariaLabel = `${action.textContent} ${name}`;
    element.classList.toggle("blocked", blocked);
  }
  showState();
  return element;
}
