// ALTCHA's cycle: challenge, verify. The server picks each solution, so it can give it away for nothing.

import { randomBytes, randomInt } from "node:crypto";

/** @import { Altcha, AltchaAnswer, AltchaV1, AltchaV1Answer, Cycle, DeriveKey } from "./types.js" */

// From the library's examples.
const LIFETIME_MS = 600_000;
const COUNTER = { least: 5_000, most: 10_000 };
const PBKDF2_COST = 5_000;
// The library's default.
const V1_LARGEST_NUMBER = 1_000_000;
// Far more than a benchmark spends, since a challenge that the map evicts can be used again.
const USED_CAPACITY = 10_000_000;

// Each process has its own, and so refuses a challenge whose use only another process would know of.
const newSecret = () => randomBytes(32).toString("hex");
const expiry = () => new Date(Date.now() + LIFETIME_MS);

/** @param {NodeJS.Require} load */
function usedChallenges(load) {
  /** @type {Altcha} */
  const { CappedMap } = load("altcha-lib");
  return new CappedMap({ maxSize: USED_CAPACITY });
}

/**
 * @param {NodeJS.Require} load
 * @param {{ algorithm: string, cost: number, deriveKey: DeriveKey, hmacKeySignatureSecret?: string }} settings
 * @returns {Cycle<AltchaAnswer>}
 */
function version2(load, { algorithm, cost, deriveKey, hmacKeySignatureSecret }) {
  /** @type {Altcha} */
  const library = load("altcha-lib");
  const used = usedChallenges(load);
  const hmacSignatureSecret = newSecret();

  async function solved() {
    const solution = { counter: randomInt(COUNTER.least, COUNTER.most), derivedKey: "" };
    const challenge = await library.createChallenge({
      algorithm,
      cost,
      counter: solution.counter,
      expiresAt: expiry(),
      hmacSignatureSecret,
      hmacKeySignatureSecret,
      // The key that the library derives to make the challenge is the one that a solver must find.
      async deriveKey(parameters, salt, password) {
        const derived = await deriveKey(parameters, salt, password);
        solution.derivedKey = derived.derivedKey.toString("hex");
        return derived;
      },
    });
    return { challenge, solution };
  }

  return {
    solved,
    missolved: async () => ({ challenge: (await solved()).challenge, solution: (await solved()).solution }),
    async answer({ challenge, solution }) {
      const { verified } = await library.verifySolution({
        challenge,
        solution,
        deriveKey,
        hmacSignatureSecret,
        hmacKeySignatureSecret,
      });
      return { success: verified && used.setIfAbsent(challenge.parameters.nonce, true) };
    },
  };
}

/**
 * The settings of the library's README. Signing the key spares a second derivation when verifying.
 *
 * @param {NodeJS.Require} load
 */
export function altchaPbkdf2(load) {
  const { deriveKey } = load("altcha-lib/algorithms/pbkdf2");
  return version2(load, {
    algorithm: "PBKDF2/SHA-256",
    cost: PBKDF2_COST,
    deriveKey,
    hmacKeySignatureSecret: newSecret(),
  });
}

/**
 * The cheapest settings of version 2. The key goes unsigned, since one hash costs less than a signature.
 *
 * @param {NodeJS.Require} load
 */
export function altchaSha256(load) {
  const { deriveKey } = load("altcha-lib/algorithms/sha");
  return version2(load, { algorithm: "SHA-256", cost: 1, deriveKey });
}

/**
 * @param {NodeJS.Require} load
 * @returns {Cycle<AltchaV1Answer>}
 */
export function altchaV1(load) {
  /** @type {AltchaV1} */
  const library = load("altcha-lib/v1");
  const used = usedChallenges(load);
  const hmacKey = newSecret();

  async function solved() {
    const number = randomInt(1, V1_LARGEST_NUMBER);
    return { ...(await library.createChallenge({ hmacKey, number, expires: expiry() })), number };
  }

  return {
    solved,
    missolved: async () => ({ ...(await solved()), number: 0 }),
    answer: async (answer) => ({
      success: (await library.verifySolution(answer, hmacKey)) && used.setIfAbsent(answer.challenge, true),
    }),
  };
}
