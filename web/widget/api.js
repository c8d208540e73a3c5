// The service's two routes, and the modules that it serves on demand.

import { locate } from "./script.js";

/** Milliseconds after which a silent network counts as no network. */
export const PATIENCE = 20000;

/** The seconds that a proof lasts, from a service that does not say. */
const PROOF_LIFETIME = 180;
/** Seconds of a proof's lifetime that are left for sending it. */
const PROOF_MARGIN = 5;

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

/** @param {number} seconds */
export const pause = (seconds) => new Promise((resume) => setTimeout(resume, seconds * 1000));

/** @type {Record<string, number>} How often each module has failed to load. */
const MODULE_FAILURES = {};

/** @param {string} name */
function loadModule(name) {
  // A browser remembers a failed import for as long as the page lives, so another try needs another URL.
  const failures = MODULE_FAILURES[name] ?? 0;
  const loading = import(locate(`widget/${name}.js${failures ? `?${failures}` : ""}`));
  return Promise.race([loading, pause(PATIENCE / 1000).then(() => Promise.reject())]).catch(() => {
    MODULE_FAILURES[name] = failures + 1;
    throw unreachable();
  });
}

/** @type {() => Promise<typeof import("../solver/solver.js")>} */
export const loadSolver = () => loadModule("solver");
/** @type {() => Promise<typeof import("./puzzle.js")>} */
export const loadPuzzles = () => loadModule("puzzle");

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
  if (reply.status === 204) return null;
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
 * @param {{puzzle: string, salt: string, bits: number, expires_in?: number}} demand
 * @param {AbortSignal} signal
 * @param {import("./types.js").Progress} progress
 * @returns {Promise<object | undefined>} nothing if the demand expired first
 */
async function prove(demand, signal, progress) {
  progress(0);
  const seconds = Math.max((demand.expires_in ?? PROOF_LIFETIME) - PROOF_MARGIN, PROOF_MARGIN);
  const nonce = await (await loadSolver()).solveProof(demand, { signal, progress, seconds });
  return nonce ? { puzzle: demand.puzzle, nonce } : undefined;
}

/**
 * Asks for a challenge, working or waiting for it where the service wants that.
 * @param {object} request
 * @param {AbortSignal} signal
 * @param {import("./types.js").Progress} progress
 * @returns {Promise<import("./types.js").Challenge | null>} null if a passive request would get a puzzle
 */
export async function requestChallenge(request, signal, progress) {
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
      const late = proof && error.code === "expired";
      if (!triesLeft || !(hidden || filling || late || error.proof)) throw error;
      proof = error.proof && (await prove(error.proof, signal, progress));
      // Every nonce has the same chance, so going on with a new demand loses nothing.
      if (error.proof && !proof) triesLeft++;
      if (filling) await pause(error.wait);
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
