// The library as a gallery, by state and exposure.

import { api, request } from "./api.js";
import { button, field, h, report, select } from "./dom.js";
import { count, duration } from "./format.js";

const PAGE = 48;
const STATES = { Active: "active", Reserve: "reserve", Retired: "retired", Blocked: "blocked" };

/** @returns {DashboardView} */
export function libraryView(/** @type {() => Promise<void>} */ refreshNow) {
  const turnTo = (/** @type {number} */ first) => {
    offset = first;
    return refreshNow();
  };
  const state = select(STATES, () => turnTo(0));
  const order = select({ "Most shown first": "most-shown", "Least shown first": "least-shown" }, () => turnTo(0));
  const [previous, next] = [button("Previous", () => turnTo(offset - PAGE)), button("Next", () => turnTo(offset + PAGE))];
  const [figures, warning, place] = [h("dl"), h("p", { className: "alarm" }), h("span", { className: "soft" })];
  const gallery = h("ul", { className: "gallery" });
  let [offset, shown] = [0, ""];

  const query = () => `state=${state.value}&order=${order.value}&offset=${offset}&limit=${PAGE}`;

  async function refresh() {
    /** @type {ServiceStatus} */
    const { library } = await api("status");
    const states = Object.entries(STATES).map(([term, key]) => [term, count(library[/** @type {PictureState} */ (key)])]);
    const pairs = [...states, ["Lasts at this traffic", duration(library.days_left && library.days_left * 86_400)]];
    figures.replaceChildren(...pairs.map(([term, value]) => h("div", {}, h("dt", {}, term), h("dd", {}, value))));
    warning.textContent = library.warning;
    // The page stays as it was loaded, so that no picture moves under a pointer aimed at its button.
    const asked = query();
    if (asked === shown) return;
    /** @type {ListedPicture[]} */
    const pictures = await api(`pictures?${asked}`);
    if (asked !== query()) return;
    shown = asked;
    const total = library[/** @type {PictureState} */ (state.value)];
    gallery.replaceChildren(...pictures.map((picture) => tile(picture, refreshNow)));
    place.textContent = pictures.length ? `${count(offset + 1)}–${count(offset + pictures.length)} of ${count(total)}` : "No pictures";
    [previous.disabled, next.disabled] = [offset === 0, offset + PAGE >= total];
  }

  const filters = h("div", { className: "row" }, field("State", state), field("Order", order));
  const controls = h("div", { className: "controls" }, filters, h("div", { className: "row pager" }, place, previous, next));
  return { element: h("section", { className: "card" }, h("h2", {}, "Library"), figures, warning, controls, gallery), refresh };
}

/** @type {(picture: ListedPicture, refreshNow: () => Promise<void>) => HTMLElement} */
function tile({ id, source, state, labels, exposures }, refreshNow) {
  const name = labels[0] ?? id;
  const image = h("img", { alt: "", title: `${source}\n${id}`, width: 96, height: 96 });
  const note = h("span", { className: "soft", role: "status" }, `shown ${count(exposures)}×`);
  loadThumbnail(image, id).catch((error) => report(note, () => Promise.reject(error)));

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

/** An img cannot send the token by itself. */
async function loadThumbnail(/** @type {HTMLImageElement} */ image, /** @type {string} */ id) {
  const response = await request(`pictures/${id}/thumbnail`);
  image.src = URL.createObjectURL(await response.blob());
  image.onload = image.onerror = () => URL.revokeObjectURL(image.src);
}
