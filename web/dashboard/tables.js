// The sections that are plain lists: sites and rotation runs.

import { api } from "./api.js";
import { h } from "./dom.js";
import { count, moment } from "./format.js";

/**
 * @param {string} title
 * @param {string[]} headings
 * @param {string[][]} rows
 * @param {string} whenEmpty
 */
export function table(title, headings, rows, whenEmpty) {
  const head = h("thead", {}, h("tr", {}, ...headings.map((text) => h("th", { scope: "col" }, text))));
  const body = h("tbody", {}, ...rows.map((row) => h("tr", {}, ...row.map((text) => h("td", {}, text)))));
  // It can take the focus, so that a keyboard can scroll it sideways.
  const scroller = h("div", { className: "scroller", tabIndex: 0 }, h("table", {}, head, body));
  const content = rows.length ? scroller : h("p", { className: "soft" }, whenEmpty);
  return h("section", { className: "card", ariaLabel: title }, h("h2", {}, title), content);
}

/** @type {(build: () => Promise<HTMLElement>) => DashboardView} */
function listView(build) {
  const element = h("div");
  async function refresh() {
    const fresh = await build();
    // Left alone when nothing has changed, so that a sitekey stays selected.
    if (!fresh.isEqualNode(element.firstChild)) element.replaceChildren(fresh);
  }
  return { element, refresh };
}

export const sitesView = () =>
  listView(async () => {
    /** @type {ListedSite[]} */
    const sites = await api("sites");
    const rows = sites.map(({ name, sitekey, mode, hosts, pools, metered }) => [
      name, sitekey, mode, hosts.join(", "), pools.join(", "), metered ? "yes" : "no",
    ]);
    const headings = ["Name", "Sitekey", "Mode", "Hosts", "Pools", "Metered"];
    return table("Sites", headings, rows, "There are no sites. Add one with “stockade site add”.");
  });

export const rotationView = () =>
  listView(async () => {
    /** @type {RotationRun[]} */
    const runs = await api("rotations");
    const rows = runs.map((run) => [
      moment(run.started_at),
      run.cause,
      ...[run.imported, run.retired, run.promoted, run.brought_back].map(count),
      run.warnings.join(" "),
    ]);
    const headings = ["Started", "Cause", "Imported", "Retired", "Promoted", "Brought back", "Warnings"];
    return table("Rotation runs", headings, rows, "The library has not been rotated yet.");
  });
