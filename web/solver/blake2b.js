// BLAKE2b (RFC 7693), unkeyed. A 64-bit word is two elements of an Int32Array, the low half first.

const BLAKE2B_IV = Int32Array.of(
  0xf3bcc908, 0x6a09e667, 0x84caa73b, 0xbb67ae85, 0xfe94f82b, 0x3c6ef372, 0x5f1d36f1, 0xa54ff53a,
  0xade682d1, 0x510e527f, 0x2b3e6c1f, 0x9b05688c, 0xfb41bd6b, 0x1f83d9ab, 0x137e2179, 0x5be0cd19,
);

/** @param {string[]} rows */
const hexDigits = (...rows) => Uint8Array.from(rows.join(""), (digit) => parseInt(digit, 16));

/** The order in which each round reads the message's words. */
const BLAKE2B_SIGMA = hexDigits(
  "0123456789abcdef", "ea489fd61c02b753", "b8c052fdae367194", "7931dcbe265a40f8", "905724afe1bc683d",
  "2c6a0b834d75fe19", "c51fed4a0763928b", "db7ec13950f4862a", "6fe9b308c2d714a5", "a2847615fb9e3cd0",
);

/** The words that a round mixes, four at a time: the columns of a 4 by 4 square, then its diagonals. */
export const QUARTETS = hexDigits("048c159d26ae37bf", "05af16bc278d349e");

/**
 * Adds word `at` of `from` to word `to` of `words`.
 * @type {(words: Int32Array, to: number, from: Int32Array, at: number) => void}
 */
function addWord(words, to, from, at) {
  const low = (words[2 * to] >>> 0) + (from[2 * at] >>> 0);
  words[2 * to] = low;
  words[2 * to + 1] += from[2 * at + 1] + (low > 0xffffffff ? 1 : 0);
}

/**
 * XORs word `at` into word `to`, and rotates that right.
 * @type {(words: Int32Array, to: number, at: number, bits: number) => void}
 */
function xorRotate(words, to, at, bits) {
  const swap = bits >> 5, by = bits & 31;
  const low = words[2 * to + swap] ^ words[2 * at + swap];
  const high = words[2 * to + 1 - swap] ^ words[2 * at + 1 - swap];
  words[2 * to] = by ? (low >>> by) | (high << (32 - by)) : low;
  words[2 * to + 1] = by ? (high >>> by) | (low << (32 - by)) : high;
}

const WORKING = new Int32Array(32), MESSAGE = new Int32Array(32);
const MESSAGE_BYTES = new Uint8Array(MESSAGE.buffer);

/**
 * @param {Uint8Array} input
 * @param {number} size of the digest, up to 64 bytes
 */
export function blake2b(input, size) {
  const state = BLAKE2B_IV.slice();
  state[0] ^= 0x01010000 | size;
  for (let start = 0; start < input.length; start += 128) {
    MESSAGE_BYTES.fill(0).set(input.subarray(start, start + 128));
    WORKING.set(state);
    WORKING.set(BLAKE2B_IV, 16);
    WORKING[24] ^= Math.min(start + 128, input.length);
    if (start + 128 >= input.length) WORKING.set([~WORKING[28], ~WORKING[29]], 28);
    // Twelve rounds of eight quartets, each mixed in two halves.
    for (let half = 0; half < 192; half++) {
      const at = (half & 14) * 2, second = half & 1;
      const a = QUARTETS[at], b = QUARTETS[at + 1], c = QUARTETS[at + 2], d = QUARTETS[at + 3];
      addWord(WORKING, a, WORKING, b);
      addWord(WORKING, a, MESSAGE, BLAKE2B_SIGMA[half % 160]);
      xorRotate(WORKING, d, a, second ? 16 : 32);
      addWord(WORKING, c, WORKING, d);
      xorRotate(WORKING, b, c, second ? 63 : 24);
    }
    for (let i = 0; i < 16; i++) state[i] ^= WORKING[i] ^ WORKING[i + 16];
  }
  return new Uint8Array(state.buffer, 0, size);
}
