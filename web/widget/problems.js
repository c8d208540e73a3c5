// What a visitor and a site are told about each of the service's error codes.

import { FLAVOUR } from "./script.js";

/** @type {Record<string, string>} */
const MESSAGES = {
  "network-error": "offline",
  "challenge-failed": "unverified",
  denied: "denied",
  spent: "expired",
  expired: "expired",
  forged: "expired",
  malformed: "broken",
  "too-large": "broken",
  "unknown-site": "broken",
  "unknown-pool": "broken",
  "wrong-origin": "broken",
};

/** @param {string} code */
export const messageFor = (code) => MESSAGES[code] ?? "busy";

/** @type {Record<string, string>} */
const TURNSTILE_CODES = {
  "unknown-site": "110100",
  "wrong-origin": "110200",
  action: "110420",
  cdata: "110430",
  unsupported: "110500",
  "network-error": "200500",
  "challenge-failed": "600010",
  denied: "600020",
};

/**
 * The arguments of `error-callback`. Turnstile's number comes first, where its clients look for it.
 * @param {{code: string, message?: string}} problem
 */
export function errorArguments({ code, message = "" }) {
  if (FLAVOUR.global !== "turnstile") return [code];
  const field = code === "malformed" && /\b(action|cdata)\b/.exec(message)?.[0];
  return [TURNSTILE_CODES[field || code] ?? (messageFor(code) === "broken" ? "110000" : "300010"), code];
}
