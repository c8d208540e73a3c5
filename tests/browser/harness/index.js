// One service, one customer site and one browser, shared by every test file.

import { after } from "node:test";

import { SITE_HOST, guardedPage, startBrowser } from "./browser.js";
import { startService } from "./service.js";
import { startSite } from "./site.js";
import { Visitor } from "./visitor.js";

export { SITE_HOST, assertAccessible } from "./browser.js";
export { until } from "./process.js";

export const KINDS = [
  "flip", "flip-photo", "collage", "imagination", "naming",
  "distinguishing", "anomaly", "match", "related", "audio",
];

export const [service, browser] = await Promise.all([startService(), startBrowser()]);
export const site = await startSite(service.url);

after(async () => {
  site.stop();
  await Promise.all([browser.close(), service.stop()]);
});

await Promise.all(
  KINDS.map((kind) => service.cli("pool", "set", kind, "--kind", kind, "--target", kind === "flip" ? "128" : "8")),
);

const HOSTS = ["--host", SITE_HOST, "--host", "127.0.0.1"];
const pools = (...names) => names.flatMap((name) => ["--pool", name]);
const SITES = {
  /** Starts on flip, offers audio, and can be asked for any kind. One round passes. */
  shop: [...pools(...KINDS), "--unmetered", "--rounds", "1"],
  twoOfThree: [...pools("flip"), "--unmetered", "--rounds", "2/3"],
  metered: [...pools("flip"), "--rounds", "1"],
  passing: ["--test", "pass"],
  failing: ["--test", "fail"],
};

/** Each site's `{sitekey, secret}`. */
export const keys = Object.fromEntries(
  await Promise.all(
    Object.entries(SITES).map(async ([name, flags]) => [name, await service.addSite(...HOSTS, ...flags)]),
  ),
);

export const newPage = (test, options) => guardedPage(browser, test, options);

/** `by` is "mouse", "touch" or "keyboard"; the other options are Playwright's, for the context. */
export async function newVisitor(test, { by = "mouse", ...options } = {}) {
  return new Visitor(await newPage(test, { hasTouch: by === "touch", ...options }), service, by);
}

export const scriptTag = (path = "/widget.js") => `<script src="${service.url}${path}" async defer></script>`;

export const container = (attributes = "", { sitekey } = keys.shop, name = "stockade") =>
  `<div class="${name}" data-sitekey="${sitekey}" ${attributes}></div>`;

/** A page with the documented snippet in a form. */
export const formPage = (attributes, key, options) =>
  site.page(`<form>${scriptTag()}${container(attributes, key)}</form>`, options);

/** A new visitor, on the page at `url`. */
export async function visit(test, url, options) {
  const visitor = await newVisitor(test, options);
  await visitor.page.goto(url);
  return visitor;
}
