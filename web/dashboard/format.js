// Figures for people to read.

/** @param {number} value */
export const count = (value) => Math.round(value).toLocaleString("en");

/** @param {number} value */
export const brief = (value) => value.toLocaleString("en", { notation: "compact", maximumSignificantDigits: 3 });

/** @param {number} value */
export const perSecond = (value) => `${brief(value < 1 ? Number(value.toPrecision(2)) : value)}/s`;

/** @param {number} share */
export const percent = (share) => (Number.isFinite(share) ? `${Math.round(share * 100)}%` : "–");

/** @param {number | null} seconds */
export function duration(seconds) {
  if (seconds === null) return "–";
  if (seconds < 120) return `${Math.round(seconds)} s`;
  if (seconds < 7200) return `${Math.round(seconds / 60)} min`;
  if (seconds < 172_800) return `${(seconds / 3600).toFixed(1)} h`;
  return `${count(seconds / 86_400)} days`;
}

/** @param {number} bytes */
export function size(bytes) {
  const step = Math.min(4, Math.floor(Math.log10(Math.max(bytes, 1)) / 3));
  return `${Number((bytes / 1000 ** step).toPrecision(3))} ${["B", "kB", "MB", "GB", "TB"][step]}`;
}

/** @param {string | number} time */
export const moment = (time) =>
  new Date(time).toLocaleString("en", { month: "short", day: "numeric", hour: "2-digit", minute: "2-digit", hourCycle: "h23" });

/** @type {(value: number, one: string, many?: string) => string} */
export const counted = (value, one, many = `${one}s`) => `${count(value)} ${value === 1 ? one : many}`;

/** A length of time as the API takes it, such as "7d", in the largest unit that is exact. */
export function timeSpan(/** @type {number} */ seconds) {
  const [unit, length] = Object.entries({ d: 86_400, h: 3600, m: 60 }).find(([, length]) => seconds % length === 0) ?? ["s", 1];
  return `${seconds / length}${unit}`;
}

/** The server's messages are clauses, with no capital or full stop. */
export const sentence = (/** @type {string} */ clause) => clause.replace(/^[a-z](?=[a-z]* )/, (first) => first.toUpperCase()).replace(/(?<![.?])$/, ".");
