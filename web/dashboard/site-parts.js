// What the pages about sites have in common.

import { api } from "./api.js";
import { copyBox } from "./copy.js";
import { h } from "./dom.js";

export const MODES = {
  managed: { name: "Managed", hint: "Unseen work, and a puzzle only when the risk is high. It suits most forms." },
  invisible: { name: "Invisible", hint: "Unseen work alone. The pass carries a score for your server to act on." },
  puzzle: { name: "Puzzle", hint: "Every visitor solves a puzzle." },
};

const PURPOSES = { demo: "demo", "always-pass": "test: always passes", "always-fail": "test: always fails" };

export const HOSTS_HINT = "Where its pages are, separated by commas. *.shop.example covers subdomains, and localhost lets you try it on your own computer.";

export const parseHosts = (/** @type {string} */ text) => text.split(/[\s,]+/).filter(Boolean);

/** Marks a site that is not a real one. */
export const purposeBadge = (/** @type {ListedSite} */ { mode }) => (mode === "live" ? "" : h("span", { className: "badge second" }, PURPOSES[mode]));

/** @type {(sitekey: string) => Promise<ListedSite | undefined>} */
export const findSite = async (sitekey) => (await api("sites")).find((/** @type {ListedSite} */ site) => site.sitekey === sitekey);

export const secretPanel = (/** @type {string} */ secret) =>
  h(
    "div",
    { className: "stack" },
    copyBox("Secret", secret).element,
    h("p", { className: "caution" }, h("b", {}, "Copy the secret now. "), "It cannot be shown again. Keep it on your server, and never put it in a page."),
  );
