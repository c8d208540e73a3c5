// One site's page, with a tab for its statistics, its settings and its installation.

import { h, link, note, pageTitle } from "./dom.js";
import { siteInstall } from "./site-install.js";
import { findSite, purposeBadge } from "./site-parts.js";
import { siteSettings } from "./site-settings.js";
import { siteStatistics } from "./site-statistics.js";

/** @type {{ path: string, title: string, open: (site: ListedSite, refreshNow: () => Promise<void>) => DashboardView }[]} */
const TABS = [
  { path: "", title: "Statistics", open: siteStatistics },
  { path: "/settings", title: "Settings", open: siteSettings },
  { path: "/install", title: "Keys and snippet", open: siteInstall },
];

/** @type {(refreshNow: () => Promise<void>, sitekey: string, tabName?: string) => DashboardView} */
export function siteView(refreshNow, sitekey, tabName) {
  const element = h("div");
  const current = TABS.find(({ path }) => path === `/${tabName}`) ?? TABS[0];
  const back = link("All sites", "#sites", "back");
  /** @type {DashboardView | undefined} */
  let tab;

  /** The list is read only once, since it may hold thousands of sites. */
  async function load() {
    const site = await findSite(sitekey);
    if (tab) return;
    if (!site) {
      if (!element.hasChildNodes()) element.append(back, pageTitle("No such site"), note("It may have been removed."));
      return;
    }
    const links = TABS.map((one) => h("a", { href: `#sites/${sitekey}${one.path}`, ariaCurrent: one === current ? "page" : null }, one.title));
    tab = current.open(site, refreshNow);
    element.replaceChildren(back, pageTitle(site.name, purposeBadge(site)), h("nav", { className: "tabs", ariaLabel: "This site" }, ...links), tab.element);
  }

  async function refresh() {
    if (!tab) await load();
    await tab?.refresh();
  }
  return { element, refresh };
}
