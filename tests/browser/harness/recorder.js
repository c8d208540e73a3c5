// Callbacks for a page, which record their calls in its `events`.

import { site, until } from "./index.js";

export const RECORDER = `<script src="${site.script(`
  window.events = [];
  for (const name of ["loaded", "passed", "expired", "failed", "before", "after", "timedOut", "unsupported"]) {
    window[name] = (...values) => events.push([name, ...values]);
  }`)}"></script>`;

/** The arguments of each call of a callback so far. */
export const calls = (page, name) =>
  page.evaluate((name) => window.events.filter(([own]) => own === name).map((event) => event.slice(1)), name);

/** Waits for a callback's `nth` call, and returns its arguments. */
export const called = (page, name, nth = 1) => until(`call ${nth} of ${name}`, async () => (await calls(page, name))[nth - 1]);
