// The list of sites.

import { api } from "./api.js";
import { button, h, link, note, pageTitle } from "./dom.js";
import { count, counted } from "./format.js";
import { textInput } from "./forms.js";
import { keyed, redraw } from "./redraw.js";
import { MODES, purposeBadge } from "./site-parts.js";

const PAGE = 50;
const NAMED_HOSTS = 3;
const byName = new Intl.Collator("en", { numeric: true });

/** @returns {DashboardView} */
export function sitesView() {
  /** @type {ListedSite[]} */
  let sites = [];
  let limit = PAGE;
  const filter = textInput({ type: "search", ariaLabel: "Filter sites", placeholder: "Filter by name, host or sitekey" });
  const [list, total] = [h("ul", { className: "sites" }), h("span", { className: "soft", role: "status" })];
  const more = button("Show more", () => {
    limit += PAGE;
    show();
    list.children[limit - PAGE]?.querySelector("a")?.focus();
  });
  filter.oninput = () => {
    limit = PAGE;
    show();
  };
  const welcome = h(
    "section",
    { className: "card welcome", hidden: true },
    h("h3", {}, "You have no site of your own yet"),
    note("A site gives you the two keys that protect its forms."),
    link("Protect your first site", "#start", "button primary"),
  );
  const listCard = h("section", { className: "card", ariaLabel: "Sites", hidden: true }, h("div", { className: "filter" }, filter, total), list, more);

  function show() {
    const words = filter.value.toLowerCase().split(/\s+/);
    const found = sites.filter(({ name, sitekey, hosts }) => {
      const text = [name, sitekey, ...hosts].join(" ").toLowerCase();
      return words.every((word) => text.includes(word));
    });
    const shown = found.slice(0, limit);
    redraw(list, ...shown.map(row));
    redraw(total, found.length === 0 ? "No site matches" : `${shown.length < found.length ? `${count(shown.length)} of ` : ""}${counted(found.length, "site")}`);
    more.hidden = shown.length === found.length;
    welcome.hidden = sites.some(({ mode }) => mode !== "demo");
    listCard.hidden = sites.length === 0;
  }

  async function refresh() {
    sites = await api("sites");
    sites.sort((one, other) => Number(one.mode === "demo") - Number(other.mode === "demo") || byName.compare(one.name, other.name));
    show();
  }
  return { element: h("div", {}, pageTitle("Sites", link("Add a site", "#new-site", "button primary")), welcome, listCard), refresh };
}

function row(/** @type {ListedSite} */ site) {
  const others = site.hosts.length - NAMED_HOSTS;
  const hosts = site.hosts.slice(0, NAMED_HOSTS).join(", ") + (others > 0 ? ` and ${count(others)} more` : "");
  const name = h("div", {}, link(site.name, `#sites/${site.sitekey}`), " ", purposeBadge(site), h("small", {}, hosts));
  const mode = h("div", {}, MODES[site.challenge_mode].name, h("small", {}, site.pools.join(", ")));
  return keyed(site.sitekey, h("li", {}, name, mode, h("code", { className: "soft" }, site.sitekey)));
}
