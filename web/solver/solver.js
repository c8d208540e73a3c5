// What the widget loads when it has hashing to do. A page can hold the widget of one release and
// load this from the next, so the two exported functions keep their signatures.

import { Search } from "./search.js";
import { FIRST_NONCE } from "./sha256.js";
import { download, pageThread, startThreads } from "./threads.js";

/** @import { Context, ProofJob, Work } from "./types.js" */

/** Seconds of hashing before a device's speed is judged: a JIT has long warmed up by then. */
const TRIAL = 0.8;
/** A proof that is expected to take fewer seconds than this stays on the page's thread. */
const QUICK_PROOF = 5;

/**
 * @template Result
 * @param {AbortSignal} signal
 * @param {(life: AbortSignal) => Promise<Result>} task its `life` ends with it, or with `signal`
 */
async function scoped(signal, task) {
  signal.throwIfAborted();
  const life = new AbortController();
  signal.addEventListener("abort", () => life.abort(), life);
  return task(life.signal).finally(() => life.abort());
}

/**
 * @param {Work} work
 * @param {Context} context
 * @returns {Promise<number[] | undefined>} the counters, or nothing if this device is too slow
 */
export function solveWork({ parts, memory_kib, iterations }, { signal, progress, seconds }) {
  return scoped(signal, async (life) => {
    const threads = await startThreads(life, self.WebAssembly && download("argon2id.wasm"));
    const search = new Search(parts.map((part) => ({ ...part, memory_kib, iterations })));
    const total = search.left;
    await search.run(threads, life, (spent, rate) => {
      progress(1 - search.left / total);
      // On average a counter lies halfway through its window.
      return spent > TRIAL && rate > 0 && total / 2 / rate > seconds;
    });
    return search.open.length ? undefined : search.ranges.map(({ job, found }) => found ?? job.start);
  });
}

/**
 * @param {{salt: string, bits: number}} demand
 * @param {Context} context
 * @returns {Promise<string | undefined>} a nonce, or nothing if the time runs out first
 */
export function solveProof({ salt, bits }, { signal, progress, seconds }) {
  const ends = Date.now() + seconds * 1000;
  /** @type {ProofJob} */
  const job = { salt, bits, start: FIRST_NONCE, span: 9 * FIRST_NONCE };
  const search = new Search([job]);
  return scoped(signal, async (life) => {
    /** @type {(threads: import("./types.js").Thread[], limit: number) => Promise<number>} */
    const hash = (threads, limit) =>
      search.run(threads, life, (spent) => {
        // The chance of having been done by now, since a proof has no last candidate.
        progress(1 - Math.exp(-search.tried / 2 ** bits));
        return spent > limit || Date.now() > ends;
      });
    /** @param {number} rate */
    const isSlow = (rate) => search.open.length > 0 && 2 ** bits / rate > QUICK_PROOF;
    const page = [pageThread()];
    let rate = await hash(page, TRIAL / 4);
    if (isSlow(rate) && crypto.subtle) {
      job.native = true;
      const nativeRate = await hash(page, TRIAL / 4);
      job.native = nativeRate > rate;
      rate = Math.max(rate, nativeRate);
    }
    await hash(isSlow(rate) ? await startThreads(life) : page, Infinity);
    return Date.now() > ends ? undefined : search.ranges[0].found?.toString();
  });
}
