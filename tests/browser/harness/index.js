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
  "distinguishing", "anomaly", "match", "related", "pick", "rotate", "mosaic", "slide", "audio",
];

/** Every test's visitor has the same address, and so the same allowance, unless it names another. */
export const ALLOWANCE = 200;
const SETTINGS = {
  STOCKADE_METERING__CLIENT_BURST: `${ALLOWANCE}`,
  // So that an allowance which a test has used up does not come back while its page loads.
  STOCKADE_METERING__CLIENT_PER_MINUTE: "1",
  STOCKADE_HTTP__TRUSTED_PROXIES: "127.0.0.1",
};

export const [service, browser] = await Promise.all([startService(SETTINGS), startBrowser()]);
export const site = await startSite(service.url);

after(async () => {
  site.stop();
  await Promise.all([browser.close(), service.stop()]);
});

const setPool = (name, kind, target, ...flags) => service.cli("pool", "set", name, "--kind", kind, "--target", `${target}`, ...flags);
/** A fortieth of the default's work, so that a busy machine does not run out of patience. */
export const addLightPool = (name, target) =>
  setPool(name, "work", target, ...["memory_kib=256", "span=100", "parts=2"].flatMap((option) => ["--set", option]));

await Promise.all([
  ...KINDS.map((kind) => setPool(kind, kind, kind === "flip" ? 128 : 8)),
  setPool("work", "work", 64),
  addLightPool("light", 256),
]);
for (const pool of ["work", "light", "demo-work", ...KINDS]) await service.stocked(pool);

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

/** Adds a site that starts with work. With `then`, a rule decides that for every visitor. */
export async function workSite({ mode = "managed", pool = "light", then, flags = [] } = {}) {
  const rules = then ? await service.ruleFlags(then) : [];
  return service.addSite(...HOSTS, "--mode", mode, ...pools(pool, "flip", "audio"), "--rounds", "1", ...rules, ...flags);
}

export const newPage = (test, options) => guardedPage(browser, test, options);

/** `by` is "mouse", "touch" or "keyboard"; the other options are Playwright's, for the context. */
export async function newVisitor(test, { by = "mouse", ...options } = {}) {
  return new Visitor(await newPage(test, { hasTouch: by === "touch", ...options }), service, by);
}

/** A visitor whose browser only interprets JavaScript and has no WebAssembly, as in a locked-down mode. */
export async function jitlessVisitor(test, options) {
  const jitless = await startBrowser("--js-flags=--jitless");
  const page = await guardedPage(jitless, test, options);
  test.after(() => jitless.close());
  return new Visitor(page, service);
}

export const scriptTag = (path = "/widget.js") => `<script src="${service.url}${path}" async defer></script>`;

export const container = (attributes = "", { sitekey } = keys.shop, name = "stockade") =>
  `<div class="${name}" data-sitekey="${sitekey}" ${attributes}></div>`;

/** A page with the documented snippet in a form. */
export const formPage = (attributes, key, options) =>
  site.page(`<form>${scriptTag()}${container(attributes, key)}</form>`, options);

/** The policy that lets the widget hash in WebAssembly on every core. */
export const FAST = { wasm: true, workers: true };

/** A new visitor, on the page at `url`. */
export async function visit(test, url, options) {
  const visitor = await newVisitor(test, options);
  await visitor.page.goto(url);
  return visitor;
}
