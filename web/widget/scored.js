// reCAPTCHA v3: passes with no widget, which never interrupt the visitor.

import { Problem } from "./api.js";
import { callSite } from "./script.js";
import { WorkRun } from "./work.js";

/** @import { Options } from "./types.js" */

/** reCAPTCHA numbers the clients that have no container from here. */
const FIRST_CLIENT = 100000;
/** @type {Options[]} */
const CLIENTS = [];

/** @param {Options} options */
export const addClient = (options) => FIRST_CLIENT + CLIENTS.push(options) - 1;

/** @param {unknown} id */
export const clientFor = (id) => CLIENTS[Number(id) - FIRST_CLIENT];

/**
 * @param {Options} options
 * @returns {Promise<string>} the pass, or a rejection with an error code
 */
export async function executeUnseen({ sitekey, action, callback }) {
  const run = new WorkRun(() => ({ sitekey, action: action || undefined, passive: true }), () => {});
  const verdict = await run.finish(new AbortController().signal).catch((error) => {
    console.error("Stockade:", error);
    return Promise.reject(error instanceof Problem ? error.code : "malformed");
  });
  if (verdict?.status !== "passed") throw verdict?.status === "failed" ? "challenge-failed" : "interaction-required";
  callSite(callback, verdict.token);
  return verdict.token;
}
