// Which page a URL's fragment names. A fragment is a page's name, and then its arguments after slashes.

import { api } from "./api.js";
import { changesView } from "./changes.js";
import { libraryView } from "./library.js";
import { poolView } from "./pool.js";
import { poolsView } from "./pools.js";
import { reviewView } from "./review.js";
import { rotationView } from "./rotation.js";
import { siteView } from "./site.js";
import { sitesView } from "./sites.js";
import { startView } from "./start.js";
import { uploadView } from "./upload.js";

/**
 * @typedef {object} Route
 * @property {string} title
 * @property {string} [section] The link in the navigation that it belongs under, if not its own.
 * @property {(refreshNow: () => Promise<void>, ...rest: string[]) => DashboardView} open
 */

/** @type {Record<string, Route>} */
const ROUTES = {
  "#start": { title: "Get started", section: "#sites", open: (_, key) => startView("Protect your first site", key) },
  "#new-site": { title: "Add a site", section: "#sites", open: (_, key) => startView("Add a site", key) },
  "#sites": { title: "Sites", open: (refreshNow, key, tab) => (key ? siteView(refreshNow, key, tab) : sitesView()) },
  "#new-pool": { title: "Add a pool", section: "#pools", open: () => poolView() },
  "#pools": { title: "Pools", open: (refreshNow, name) => (name ? poolView(name) : poolsView(refreshNow)) },
  "#library": { title: "Library", open: libraryView },
  "#review": { title: "Review", open: reviewView },
  "#upload": { title: "Upload", open: uploadView },
  "#rotation": { title: "Rotation", open: rotationView },
  "#changes": { title: "Changes", open: changesView },
};

/** @type {(fragment: string, refreshNow: () => Promise<void>) => { title: string, section: string, view: DashboardView } | undefined} */
export function openPage(fragment, refreshNow) {
  const [name, ...rest] = fragment.split("/");
  if (!name.startsWith("#") || !(name in ROUTES)) return undefined;
  const { title, section = name, open } = ROUTES[name];
  return { title, section, view: open(refreshNow, ...rest) };
}

/** Where to land when the URL names no page. */
export async function home() {
  /** @type {ListedSite[]} */
  const sites = await api("sites");
  return sites.every(({ mode }) => mode === "demo") ? "#start" : "#sites";
}
