// What a site's visitors met, and whether its server checks their passes.

import { api } from "./api.js";
import { card, field, figures, h, link, note, select } from "./dom.js";
import { count, counted, percent } from "./format.js";
import { redraw } from "./redraw.js";
import { guardCounts } from "./site-guard.js";

const SPANS = { "Last hour": "1", "Last day": "24", "Last week": "168", "Last 30 days": "720" };
/** A visitor or two may well leave without sending the form. */
const FEWEST_TO_WARN = 3;
/** A widget that starts by itself earns a pass on every page view, so a working site may verify only a few in a hundred. */
const SUSPECT_SHARE_VERIFIED = 0.02;

/** docs/modes.md has the causes. */
const REASONS = new Map(
  Object.entries({
    "client-rate": "One address made many attempts",
    "network-rate": "One network made many attempts",
    surge: "The site was far busier than usual",
    failures: "The address had failed several times",
    "fast-answers": "Answers came too fast for a person",
    automation: "The browser said that it was a program",
    "no-risk": "Nothing was suspicious",
    mode: "The site shows everyone a puzzle",
    "pool-named": "The page asked for a particular puzzle",
    fallback: "The browser was too slow for the usual work",
    "long-work": "The visitor chose long work over a puzzle",
    "no-work-ready": "The pool of work was empty",
  }),
);

const inWords = (/** @type {string} */ reason) =>
  REASONS.get(reason) ?? (reason.startsWith("rule ") ? `Your rule “${reason.slice("rule ".length)}” matched` : reason);

const seconds = (/** @type {number | null} */ value) => (value === null ? "–" : `${value.toFixed(1)} s`);

/** @type {(site: ListedSite, refreshNow: () => Promise<void>) => DashboardView} */
export function siteStatistics(site, refreshNow) {
  const span = select(SPANS, refreshNow);
  span.value = SPANS["Last day"];
  const [warning, totals, details] = [h("p", { className: "alarm", role: "status" }), h("div", { className: "stack" }), h("div", { className: "columns" })];
  const guard = h("div");
  const install = `#sites/${site.sitekey}/install`;

  async function refresh() {
    const hours = span.value;
    /** @type {SiteStatistics} */
    const counts = await api(`sites/${site.sitekey}/statistics?hours=${hours}`);
    if (hours !== span.value) return;
    redraw(warning, ...(site.mode === "live" ? verifyWarning(counts, install) : []));
    const values = figures({
      Attempts: count(counts.attempts),
      "Saw a puzzle": percent(counts.saw_puzzle / counts.attempts),
      Passed: count(counts.passed),
      Failed: count(counts.failed),
      Verified: count(counts.verified),
      "Never verified": count(counts.never_verified),
      "Time for a puzzle": seconds(counts.puzzle_seconds),
      "Time for work": seconds(counts.work_seconds),
    });
    redraw(guard, ...guardCounts(counts.guard, site));
    const isQuiet = counts.attempts + counts.denied === 0;
    const quiet = note("There were no attempts in this time. If the widget is not on your page yet, ", link("copy the snippet", install), ".");
    redraw(totals, h("dl", { className: "tiles" }, ...values), ...(isQuiet && !guard.hasChildNodes() ? [quiet] : []));
    redraw(details, ...(isQuiet ? [] : [outcomes(counts), reasons(counts)]));
  }

  const heading = h("div", { className: "filter" }, h("h3", {}, "Traffic"), h("div", { className: "row end" }, field("Span", span)));
  return { element: h("div", {}, warning, h("section", { className: "card", ariaLabel: "Traffic" }, heading, totals), guard, details), refresh };
}

/** @type {(counts: SiteStatistics, install: string) => import("./dom.js").Child[]} */
function verifyWarning({ verified, never_verified }, install) {
  if (never_verified < FEWEST_TO_WARN || verified / (verified + never_verified) >= SUSPECT_SHARE_VERIFIED) return [];
  const expired = `${counted(never_verified, "pass", "passes")} expired unchecked`;
  return [
    h("b", {}, verified ? "Your server verifies very few passes. " : "Your server does not seem to call siteverify. "),
    `${expired}, and ${verified ? `it verified only ${count(verified)}` : "none was verified"}. A form whose pass is not checked is not protected. `,
    link("See how to check a pass", install),
  ];
}

function outcomes(/** @type {SiteStatistics} */ { attempts, passed, failed, denied }) {
  const unfinished = Math.max(0, attempts - passed - failed);
  return card("How attempts ended", bars([["Passed", passed], ["Failed", failed], ["Abandoned, or still going", unfinished], ["Refused by a rule", denied]]));
}

function reasons(/** @type {SiteStatistics} */ counts) {
  const found = bars(counts.reasons.map((one) => [inWords(one.reason), one.count]));
  return card("Why risk was raised", counts.reasons.length ? found : note("Nothing raised the risk, and no rule matched."));
}

/** Each count, with its share of them all as a bar. */
function bars(/** @type {[string, number][]} */ rows) {
  const max = rows.reduce((sum, [, value]) => sum + value, 0) || 1;
  const bar = (/** @type {[string, number]} */ [text, value]) =>
    h("li", {}, h("span", {}, text), h("b", {}, count(value)), h("progress", { max, value, ariaHidden: "true" }));
  return h("ul", { className: "bars" }, ...rows.map(bar));
}
