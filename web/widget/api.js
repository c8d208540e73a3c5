// The service's two routes.

import { findNonce } from "./proof.js";
import { locate } from "./script.js";

/** Milliseconds after which a silent network counts as no network. */
export const PATIENCE = 20000;

/** The service's problem document, or one made up for a request that never reached it. */
export class Problem extends Error {
  /** @param {Record<string, any>} body */
  constructor(body) {
    super(body.detail ?? body.code);
    /** @type {string} */
    this.code = body.code ?? "unavailable";
    /** Seconds until another try is welcome. */
    this.wait = Number(body.retry_after) || 0;
    this.proof = body.proof;
  }
}

export const unreachable = () => new Problem({ code: "network-error" });

/**
 * @param {string} path
 * @param {object} body
 * @param {AbortSignal} signal
 */
async function post(path, body, signal) {
  // A string body goes as text/plain, which needs no preflight.
  const reply = await fetch(locate(path), {
    method: "POST",
    body: JSON.stringify(body),
    credentials: "omit",
    // Under a page's "no-referrer" policy some browsers would send `Origin: null`.
    referrerPolicy: "origin",
    signal: AbortSignal.timeout(PATIENCE),
  }).catch(() => null);
  // A proxy's own error page is not JSON.
  const content = await reply?.json().catch(() => null);
  signal.throwIfAborted();
  if (!reply) throw unreachable();
  if (!reply.ok || !content) throw new Problem(content ?? {});
  return content;
}

/** Whether the service answers for a file that any origin may read. */
const isUp = () =>
  fetch(locate("widget.js"), {
    method: "HEAD",
    cache: "no-store",
    credentials: "omit",
    signal: AbortSignal.timeout(PATIENCE / 4),
  }).then(({ ok }) => ok, () => false);

/**
 * Asks for a challenge, working or waiting for it where the service wants that.
 * @param {object} request
 * @param {AbortSignal} signal
 * @returns {Promise<import("./types.js").Challenge>}
 */
export async function requestChallenge(request, signal) {
  let proof;
  for (let triesLeft = 2; ; triesLeft--) {
    try {
      return await post("v1/challenges", { ...request, proof }, signal);
    } catch (error) {
      if (!(error instanceof Problem)) throw error;
      // The browser hides a refusal of this origin, so it looks just like a lost connection.
      const hidden = error.code === "network-error" && (await isUp());
      if (hidden && !triesLeft) {
        throw new Problem({ code: "wrong-origin", detail: `is ${location.hostname} one of the site's hosts?` });
      }
      // The pool is being filled, and so short a wait is not worth a message.
      const filling = error.code === "pool-empty" && error.wait <= 2;
      if (!triesLeft || !(hidden || filling || error.proof)) throw error;
      proof = error.proof && { puzzle: error.proof.puzzle, nonce: await findNonce(error.proof, signal) };
      if (filling) await new Promise((resume) => setTimeout(resume, error.wait * 1000));
      signal.throwIfAborted();
    }
  }
}

/**
 * @param {string} challenge
 * @param {import("./types.js").Answer} answer
 * @param {AbortSignal} signal
 * @returns {Promise<import("./types.js").Verdict>}
 */
export const sendAnswer = (challenge, answer, signal) =>
  post("v1/answers", { challenge, answer }, signal);
