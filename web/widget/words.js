// Chooses the language and loads its strings.

import { ENGLISH, LANGUAGES } from "./embedded.js";
import { locate } from "./script.js";

const RIGHT_TO_LEFT = ["ar", "he"];

/**
 * The strings of the first wish that there is a language for, or English.
 * @param {unknown[]} wishes language tags, best first
 */
export async function loadLanguage(wishes) {
  // "iw" is reCAPTCHA's name for Hebrew.
  const codes = wishes.map((tag) => `${tag}`.toLowerCase().split(/[-_]/)[0].replace(/^iw$/, "he"));
  const code = codes.find((code) => LANGUAGES.includes(code)) ?? "en";
  if (code !== "en") {
    try {
      const reply = await fetch(locate(`widget/lang/${code}.json`), {
        credentials: "omit",
        signal: AbortSignal.timeout(5000),
      });
      if (reply.ok) {
        return { code, rtl: RIGHT_TO_LEFT.includes(code), strings: await reply.json() };
      }
    } catch {
      // A widget in English is better than none.
    }
  }
  return { code: "en", rtl: false, strings: ENGLISH };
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
