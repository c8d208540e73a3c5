// A site's guard: the form for its settings, and the card with its counts.

import { api } from "./api.js";
import { card, figures, h, note } from "./dom.js";
import { count, counted } from "./format.js";
import { actionForm, differences, labelled, option, textInput } from "./forms.js";

/** @type {(site: ListedSite) => HTMLElement} */
export function guardSettings(site) {
  const [dryRun, failOpen, defaultRules] = [1, 2, 3].map(() => h("input", { type: "checkbox" }));
  const minutes = h("input", { type: "number", min: "0.02", max: "43200", step: "any", required: true });
  const requests = h("input", { type: "number", min: "1", max: "4294967295", required: true });
  const prefix = textInput({ required: true });
  const { guard } = site;
  [dryRun.checked, failOpen.checked, defaultRules.checked] = [guard.dry_run, guard.fail_open, guard.default_rules];
  [minutes.value, requests.value, prefix.value] = [`${Number((guard.clearance_seconds / 60).toFixed(2))}`, `${guard.clearance_requests}`, guard.prefix];

  const read = () => ({
    dry_run: dryRun.checked,
    fail_open: failOpen.checked,
    default_rules: defaultRules.checked,
    clearance_seconds: Math.round(minutes.valueAsNumber * 60),
    clearance_requests: requests.valueAsNumber,
    prefix: prefix.value,
  });
  let saved = read();

  async function save() {
    const sent = read();
    const change = differences(saved, sent);
    if (Object.keys(change).length === 0) return "Nothing has changed.";
    await api(`sites/${site.sitekey}`, "PATCH", { guard: change });
    saved = sent;
    return "Saved.";
  }

  const crawlers = Object.entries(guard.crawlers).map(([name, networks]) => `${name} (${counted(networks, "network")})`);
  const fields = [
    note("These apply when your reverse proxy asks Stockade about each request to the site."),
    option("Dry run", dryRun, "Let every request through, and count those that would have been stopped."),
    option("Fail open", failOpen, "Challenge nobody while the database cannot be reached."),
    option("Open files", defaultRules, "Let through robots.txt, /.well-known, the favicon and feeds."),
    h("div", { className: "fields" }, labelled("Minutes that a clearance lasts", minutes), labelled("Requests that it lets through", requests)),
    labelled("Path prefix", prefix, "The path that the proxy passes to Stockade."),
    note(crawlers.length ? `Crawlers let through: ${crawlers.join(", ")}.` : "No crawler is let through. Add one with stockade site set --crawler."),
  ];
  return card("Guard", actionForm("Save the guard", fields, save));
}

/**
 * Nothing for a site that no proxy has asked about.
 * @type {(counts: GuardCounts, site: ListedSite) => HTMLElement[]}
 */
export function guardCounts(counts, site) {
  const { clearances, ...outcomes } = counts;
  const requests = Object.values(outcomes).reduce((sum, value) => sum + value, 0);
  if (requests === 0) return [];
  const unlessZero = (/** @type {string} */ name, /** @type {number} */ value) => (value ? { [name]: count(value) } : {});
  const values = figures({
    Requests: count(requests),
    "Had a clearance": count(counts.cleared),
    Challenged: count(counts.challenged),
    "Clearances earned": count(clearances),
    "Allowed by a rule": count(counts.allowed),
    "From crawlers": count(counts.crawler),
    Denied: count(counts.denied),
    ...unlessZero("Would be challenged", counts.would_challenge),
    ...unlessZero("Would be denied", counts.would_deny),
    ...unlessZero("Let in by an outage", counts.outage),
  });
  const dryRun = site.guard.dry_run ? [note("This is a dry run, so every request is let through.")] : [];
  return [card("Guard", h("div", { className: "stack" }, ...dryRun, h("dl", { className: "tiles" }, ...values)))];
}
