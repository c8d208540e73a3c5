// A recorded change as a sentence. An action or a field that is not known here is still shown, by its own name.

import { h } from "./dom.js";
import { count, counted, duration, moment } from "./format.js";

/** @typedef {import("./dom.js").Child} Child */

/** What follows the operator's name. SUBJECT is the site or the pool, and PICTURES is how many there were. */
const ACTIONS = new Map(
  Object.entries({
    "site.add": "added the site SUBJECT",
    "site.set": "changed the site SUBJECT",
    "site.remove": "removed the site SUBJECT",
    "pool.add": "added the pool SUBJECT",
    "pool.set": "changed the pool SUBJECT",
    "pool.remove": "removed the pool SUBJECT",
    "rotation.set": "changed how the library rotates",
    "rotation.run": "rotated the library",
    "pictures.import": "imported PICTURES",
    "pictures.approve": "approved PICTURES",
    "pictures.correct": "corrected PICTURES",
    "pictures.block": "blocked PICTURES",
    "pictures.unblock": "unblocked PICTURES",
    "pictures.remove": "removed PICTURES",
    "starter.on": "turned the starter pictures on",
    "starter.off": "turned the starter pictures off",
    "key.rotate": "started to replace the master key",
    "storage.adopt": "adopted a new object store",
    restore: "restored a backup",
  }),
);

const FIELDS = new Map(
  Object.entries({
    mode: "Purpose",
    challenge_mode: "Mode",
    metered: "Metering",
    auto: "Automatic target",
    low_water_percent: "Low-water mark",
    max_age: "Maximum age",
    max_age_seconds: "Maximum age",
    max_exposures: "Most exposures",
    "guard.dry_run": "The guard's dry run",
    "guard.fail_open": "Failing open",
    "guard.default_rules": "The guard's list of open files",
    "guard.clearance_seconds": "A clearance's time",
    "guard.clearance_requests": "A clearance's requests",
    "guard.prefix": "The guard's prefix",
    "guard.crawlers": "The crawlers' networks",
  }),
);

/** The sentence for each detail that is not a field's old and new value. It may have nothing to say. */
const FACTS = new Map(
  Object.entries(
    /** @type {Record<string, (value: any) => string | false>} */ ({
      pictures: () => false,
      new_secret: () => "It has a new secret.",
      "guard.new_networks": () => "A crawler has a new list of networks.",
      relabelled: (done) => done && "The labels were changed.",
      set_upright: (done) => done && "Whether there is an obvious up was changed.",
      turned: (done) => done && "The way up was changed.",
      retagged: (pictures) => pictures > 0 && `${counted(pictures, "picture")} already in the library got new details.`,
      finished: (done) => !done && "The import stopped before its end.",
      retired: (pictures) => `${counted(pictures, "picture")} retired.`,
      promoted: (pictures) => `${counted(pictures, "picture")} went into use.`,
    }),
  ),
);
/** What is worth saying of a new site or pool. The rest is folded away. */
const MAIN_FIELDS = ["hosts", "challenge_mode", "pools", "kind", "target"];

const fieldName = (/** @type {string} */ name) => FIELDS.get(name) ?? name.replaceAll("_", " ").replace(/^./, (first) => first.toUpperCase());
const isObject = (/** @type {unknown} */ value) => typeof value === "object" && value !== null && !Array.isArray(value);
const isTransition = (/** @type {any} */ value) => isObject(value) && ("from" in value || "to" in value);
const line = (/** @type {string} */ text) => h("p", { className: "soft" }, text);

/** @type {(name: string, value: any) => string} */
function valueInWords(name, value) {
  if (value === null || value === undefined) return ["rounds", "settings"].includes(name) ? "the default" : "none";
  if (typeof value === "boolean") return value ? "on" : "off";
  if (name.endsWith("_percent")) return `${value}%`;
  if (typeof value === "number") return name.endsWith("_seconds") ? duration(value) : count(value);
  if (Array.isArray(value)) return value.map((item) => valueInWords(name, item)).join(", ") || "none";
  if (!isObject(value)) return value;
  if (name === "rounds") return `${value.needed} of ${value.total}`;
  if (name === "auto") return `between ${count(value.min)} and ${count(value.max)}`;
  return Object.entries(value).map(([key, item]) => `${key} ${valueInWords(key, item)}`).join(", ") || "none";
}

const stated = (/** @type {string} */ name, /** @type {unknown} */ value) => `${fieldName(name)}: ${valueInWords(name, value)}.`;

/** @type {(summary: string, ...contents: Child[]) => HTMLElement} */
const folded = (summary, ...contents) => h("details", { className: "soft" }, h("summary", {}, summary), ...contents);

/** Rules run to many lines, so they are folded away. */
function rulesChange(/** @type {{ from?: string, to?: string }} */ { from, to }) {
  const versions = Object.entries({ Before: from, After: to }).flatMap(([title, text]) => (text ? [title, h("pre", {}, text)] : []));
  return folded(`The rules were ${from && to ? "changed" : to ? "added" : "removed"}.`, ...versions);
}

/** @type {(name: string, value: any) => HTMLElement[]} */
function fieldChange(name, value) {
  if (name === "ids") return [folded("Which pictures", h("pre", {}, value.join("\n")))];
  if (!isTransition(value)) {
    const fact = FACTS.get(name)?.(value) ?? stated(name, value);
    return fact ? [line(fact)] : [];
  }
  const { from, to } = value;
  if (name === "old_secret_until") return [line(to ? `The old secret works until ${moment(to)}.` : "The old secret stopped working.")];
  if (name === "usual_rate") return [line(`The usual rate was set to ${counted(to, "attempt")} a minute.`)];
  if (name === "rules") return [rulesChange(value)];
  if (name === "settings") {
    const keys = Object.keys({ ...from, ...to }).filter((key) => from?.[key] !== to?.[key]);
    return keys.map((key) => line(`The setting ${key} went from ${valueInWords(name, from?.[key])} to ${valueInWords(name, to?.[key])}.`));
  }
  if (typeof to === "boolean") return [line(`${fieldName(name)} was turned ${valueInWords(name, to)}.`)];
  return [line(`${fieldName(name)} went from ${valueInWords(name, from)} to ${valueInWords(name, to)}.`)];
}

/** Something new has no old values to compare with. */
function firstValues(/** @type {RecordedChange["detail"]} */ detail) {
  const state = (/** @type {string} */ name) => stated(name, detail[name].to);
  const others = Object.keys(detail).filter((name) => isTransition(detail[name]) && name !== "name" && !MAIN_FIELDS.includes(name));
  return [folded(MAIN_FIELDS.filter((name) => name in detail).map(state).join(" "), ...others.map((name) => line(state(name))))];
}

/** @type {(change: RecordedChange) => { summary: Child[], details: HTMLElement[] }} */
export function describeChange({ action, subject, detail }) {
  const template = ACTIONS.get(action) ?? `did ${action}${subject ? " to SUBJECT" : ""}`;
  const summary = template
    .replace("PICTURES", counted(detail.pictures ?? 0, "picture"))
    .split(/(SUBJECT)/)
    .map((part) => (part === "SUBJECT" ? h("b", {}, h("bdi", {}, subject)) : part));
  const details = action.endsWith(".add") ? firstValues(detail) : Object.entries(detail).flatMap(([name, value]) => fieldChange(name, value));
  return { summary, details };
}
