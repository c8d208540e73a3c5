// Cap's cycle: challenge, redeem, validate. The library deletes each token as it is used.

import crypto from "node:crypto";

/** @import { Cap, CapAnswer, Cycle } from "./types.js" */

// One for each of a default challenge's 50 puzzles, with as many digits as a typical solution.
const SOLUTIONS = Array.from({ length: 50 }, (_, puzzle) => 65_536 + puzzle);

/**
 * @param {NodeJS.Require} load
 * @returns {Cycle<CapAnswer>}
 */
export function cap(load) {
  /** @type {Cap} */
  const Library = load("@cap.js/server");
  const library = new Library({ noFSState: true });
  return {
    // At difficulty 0 any number is right, yet the library derives every salt and computes every hash.
    solved: async () => ({ ...(await library.createChallenge({ challengeDifficulty: 0 })), solutions: SOLUTIONS }),
    missolved: async () => ({ ...(await library.createChallenge()), solutions: SOLUTIONS }),
    answer: (answer) => library.redeemChallenge(answer),
    validate: ({ token }) => library.validateToken(token),
  };
}

/**
 * Cap with Node's WebCrypto hidden, so that it hashes at once and not through the thread pool.
 * No setting selects this fallback, but it is over twice as fast, and `capjs-core` hashes this way.
 *
 * @param {NodeJS.Require} load
 */
export function capWithoutWebCrypto(load) {
  Object.defineProperty(crypto.webcrypto, "subtle", { value: undefined });
  return cap(load);
}
