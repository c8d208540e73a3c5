// The part of an attempt that needs no visitor: asking for a challenge, and answering any work.

import { Problem, loadSolver, requestChallenge, sendAnswer } from "./api.js";
import { messageFor } from "./problems.js";

/** @import { Challenge, Progress, Verdict } from "./types.js" */

/** A device that would need more seconds than this asks for the service's fallback instead. */
const LONGEST_WORK = 40;

export class WorkRun {
  /** @type {number[] | undefined} The answer to `challenge`, until the service has graded it. */
  counters;
  fallback = false;
  /** How often work that has expired, as it does while a laptop sleeps, is replaced without a word. */
  restartsLeft = 2;
  /** Whether the service has set any work. */
  worked = false;

  /**
   * @param {() => Record<string, unknown>} request what to ask for
   * @param {Progress} progress
   * @param {Challenge | null} challenge one that is already in hand
   */
  constructor(request, progress, challenge = null) {
    this.request = request;
    this.progress = progress;
    this.challenge = challenge;
  }

  /**
   * Goes on from wherever the last call failed, so that no finished work is lost.
   * @param {AbortSignal} signal
   * @returns {Promise<Verdict | null>} `next` is a puzzle. Null if a passive request would get one
   */
  async finish(signal) {
    for (;;) {
      const request = { ...this.request(), fallback: this.fallback || undefined };
      const challenge = (this.challenge ??= await requestChallenge(request, signal, this.progress));
      if (!challenge?.work) return challenge && { status: "next", next: challenge };
      this.worked = true;
      this.progress(0);
      this.counters ??= await this.solve(challenge.work, challenge.expires_in, signal);
      // The service has nothing easier to offer.
      if (this.fallback && !this.counters) return { status: "failed" };
      this.fallback ||= !this.counters;
      const verdict = this.counters && (await this.send(challenge, this.counters, signal));
      this.challenge = verdict?.status === "next" ? verdict.next : null;
      this.counters = undefined;
      if (verdict && !this.challenge) return verdict;
    }
  }

  /**
   * @param {import("../solver/types.js").Work} work
   * @param {number} lifetime in seconds
   * @param {AbortSignal} signal
   */
  async solve(work, lifetime, signal) {
    if (work.parts.every(({ span }) => span === 1)) return work.parts.map(({ start }) => start);
    const seconds = this.request().long_work ? lifetime : Math.min(lifetime, LONGEST_WORK);
    return (await loadSolver()).solveWork(work, { signal, progress: this.progress, seconds });
  }

  /**
   * @param {Challenge} challenge
   * @param {number[]} counters
   * @param {AbortSignal} signal
   * @returns {Promise<Verdict | undefined>} nothing if the work has expired
   */
  async send({ challenge }, counters, signal) {
    try {
      return await sendAnswer(challenge, { counters }, signal);
    } catch (error) {
      if (!(error instanceof Problem && messageFor(error.code) === "expired" && this.restartsLeft--)) throw error;
    }
  }
}
