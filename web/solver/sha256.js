// Looks for a proof's nonce: SHA-256 in plain JavaScript, and through the browser's own.

/** @import { ProofJob } from "./types.js" */

/** Every nonce has 12 digits, so salt and nonce always fill the same 11 words of one block. */
export const FIRST_NONCE = 1e11;

/** @type {number[]} */
const PRIMES = [];
for (let number = 2; PRIMES.length < 64; number++) {
  if (PRIMES.every((prime) => number % prime)) PRIMES.push(number);
}
// SHA-256's constants, by their definition in FIPS 180-4.
const ROUND_WORDS = Int32Array.from(PRIMES, (prime) => (Math.cbrt(prime) % 1) * 2 ** 32);
const START_WORDS = Int32Array.from(PRIMES.slice(0, 8), (prime) => (Math.sqrt(prime) % 1) * 2 ** 32);

/**
 * Runs rounds `from` to `to` on the state `before`, and writes the state `after`. Without a JIT a
 * call costs more than a round, so this makes none.
 * @type {(words: Int32Array, from: number, to: number, before: Int32Array, after: Int32Array) => void}
 */
function runRounds(words, from, to, before, after) {
  const constants = ROUND_WORDS;
  let a = before[0], b = before[1], c = before[2], d = before[3];
  let e = before[4], f = before[5], g = before[6], h = before[7];
  for (let i = from; i < to; i++) {
    if (i > 15) {
      const x = words[i - 15], y = words[i - 2];
      words[i] =
        words[i - 16] + ((x >>> 7) ^ (x << 25) ^ (x >>> 18) ^ (x << 14) ^ (x >>> 3)) +
        words[i - 7] + ((y >>> 17) ^ (y << 15) ^ (y >>> 19) ^ (y << 13) ^ (y >>> 10));
    }
    const sum = (h + constants[i] + words[i] + (g ^ (e & (f ^ g))) +
      ((e >>> 6) ^ (e << 26) ^ (e >>> 11) ^ (e << 21) ^ (e >>> 25) ^ (e << 7))) | 0;
    const rest = ((a & b) | (c & (a | b))) +
      ((a >>> 2) ^ (a << 30) ^ (a >>> 13) ^ (a << 19) ^ (a >>> 22) ^ (a << 10));
    h = g; g = f; f = e; e = (d + sum) | 0;
    d = c; c = b; b = a; a = (sum + rest) | 0;
  }
  after[0] = a; after[1] = b; after[2] = c; after[3] = d;
  after[4] = e; after[5] = f; after[6] = g; after[7] = h;
}

/** @type {(text: string, at: number) => number} Four characters as a word. */
const wordAt = (text, at) =>
  (text.charCodeAt(at) << 24) | (text.charCodeAt(at + 1) << 16) |
  (text.charCodeAt(at + 2) << 8) | text.charCodeAt(at + 3);

/**
 * @param {ProofJob} job its salt has 32 characters
 * @returns {number | undefined} the first nonce from `start` on that solves it, if one of `span` does
 */
export function findNonce({ salt, bits, start, span }) {
  const words = new Int32Array(64), shared = new Int32Array(8), state = new Int32Array(8);
  words[11] = 1 << 31;
  words[15] = 44 * 8;
  for (let nonce = start; nonce < start + span; ) {
    // Ten thousand nonces differ only in the eleventh word, so they share the first ten rounds.
    const text = salt + nonce;
    for (let i = 0; i < 10; i++) words[i] = wordAt(text, 4 * i);
    runRounds(words, 0, 10, START_WORDS, shared);
    for (let low = nonce % 1e4; low < 1e4 && nonce < start + span; low++, nonce++) {
      words[10] = 0x30303030 | ((low / 1000) << 24) | (((low % 1000) / 100) << 16) | (((low % 100) / 10) << 8) | (low % 10);
      runRounds(words, 10, 64, shared, state);
      if (Math.clz32(state[0] + START_WORDS[0]) >= bits) return nonce;
    }
  }
}

/** How many digests are awaited together. */
const BATCH = 256;

/**
 * The same search through `crypto.subtle`, which is slower than compiled JavaScript, faster than
 * interpreted JavaScript, and missing on plain http.
 * @param {ProofJob} job
 */
export async function findNonceNatively({ salt, bits, start, span }) {
  const { subtle } = crypto;
  const encoder = new TextEncoder();
  const input = encoder.encode(salt + start), last = input.length - 1;
  for (let first = start; first < start + span; first += BATCH) {
    const pending = [];
    for (let left = Math.min(BATCH, start + span - first); left > 0; left--) {
      pending.push(subtle.digest("SHA-256", input));
      // `digest` has copied its input, so the decimal digits can count on in place.
      for (let at = last; ++input[at] > 0x39; at--) input[at] = 0x30;
    }
    const digests = await Promise.all(pending);
    const index = digests.findIndex((digest) => Math.clz32(new DataView(digest).getUint32(0)) >= bits);
    if (index >= 0) return first + index;
  }
}
