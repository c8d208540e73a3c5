// Chooses the language and loads its strings.

import { ENGLISH, LANGUAGES } from "./embedded.js";
import { locate } from "./script.js";

const RIGHT_TO_LEFT = ["ar", "fa", "he", "ur"];
/** @type {Record<string, string>} Other names for a language, as reCAPTCHA and browsers have them. */
const ALIASES = { iw: "he", in: "id", no: "nb", nn: "nb", fil: "tl" };
/** Milliseconds for which the checkbox waits for its label. */
const FIRST_PATIENCE = 5000;

/**
 * The strings that come before any puzzle, for the first wish that there is a language for.
 * @param {unknown[]} wishes language tags, best first
 */
export async function loadLanguage(wishes) {
  const codes = wishes.map((tag) => {
    const [language] = `${tag}`.toLowerCase().split(/[-_]/);
    return /^zh[-_](tw|hk|mo|hant)/i.test(`${tag}`) ? "zh-tw" : (ALIASES[language] ?? language);
  });
  const code = codes.find((code) => LANGUAGES.includes(code)) ?? "en";
  // A widget in English is better than none.
  const strings = code === "en" ? null : await fetchStrings(`first/${code}`, FIRST_PATIENCE).catch(() => null);
  return strings ? { code, rtl: RIGHT_TO_LEFT.includes(code), strings } : { code: "en", rtl: false, strings: ENGLISH };
}

/**
 * @param {string} name a language's code for all of its strings, the puzzles' included
 * @param {number} patience in milliseconds
 * @returns {Promise<Record<string, string>>}
 */
export async function fetchStrings(name, patience) {
  const signal = AbortSignal.timeout(patience);
  const reply = await fetch(locate(`widget/lang/${name}.json`), { credentials: "omit", signal });
  return reply.ok ? reply.json() : Promise.reject();
}

/**
 * @param {Record<string, string>} strings
 * @param {unknown} [overrides] the site's own, as an object or as JSON
 * @returns {import("./types.js").Say}
 */
export function speaker(strings, overrides) {
  const all = { ...strings };
  try {
    Object.assign(all, typeof overrides === "string" ? JSON.parse(overrides) : overrides);
  } catch {
    console.error("Stockade: data-strings is not valid JSON");
  }
  return (key, values = {}) =>
    `${all[key] ?? ""}`.replace(/{(\w+)}/g, (whole, name) => `${values[name] ?? whole}`);
}
