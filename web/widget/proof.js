// The proof of work. A worker cannot be loaded from another origin under a strict policy, and
// `crypto.subtle` is missing on plain http, so this hashes on the page's thread, in short slices.

/** A few milliseconds of work on a slow phone. */
const SLICE = 2000;
/** Every nonce has 12 digits, so salt and nonce always fill the same 11 words of one block. */
const FIRST_NONCE = 1e11;

/** @type {number[]} */
const PRIMES = [];
for (let number = 2; PRIMES.length < 64; number++) {
  if (PRIMES.every((prime) => number % prime)) PRIMES.push(number);
}
// SHA-256's constants, by their definition in FIPS 180-4.
const ROUND_WORDS = Int32Array.from(PRIMES, (prime) => (Math.cbrt(prime) % 1) * 2 ** 32);
const START_WORDS = Int32Array.from(PRIMES, (prime) => (Math.sqrt(prime) % 1) * 2 ** 32);

/** @type {(word: number, by: number) => number} */
const rotate = (word, by) => (word >>> by) | (word << (32 - by));

/**
 * The first 32 bits of the SHA-256 of one padded block.
 * @param {Int32Array} words the block's 16 words, and room for 48 more
 */
function hashHead(words) {
  for (let i = 16; i < 64; i++) {
    const x = words[i - 15], y = words[i - 2];
    words[i] =
      words[i - 16] + (rotate(x, 7) ^ rotate(x, 18) ^ (x >>> 3)) +
      words[i - 7] + (rotate(y, 17) ^ rotate(y, 19) ^ (y >>> 10));
  }
  let a = START_WORDS[0], b = START_WORDS[1], c = START_WORDS[2], d = START_WORDS[3];
  let e = START_WORDS[4], f = START_WORDS[5], g = START_WORDS[6], h = START_WORDS[7];
  for (let i = 0; i < 64; i++) {
    const choice = (rotate(e, 6) ^ rotate(e, 11) ^ rotate(e, 25)) + ((e & f) ^ (~e & g));
    const majority = (rotate(a, 2) ^ rotate(a, 13) ^ rotate(a, 22)) + ((a & b) ^ (a & c) ^ (b & c));
    const sum = (h + choice + ROUND_WORDS[i] + words[i]) | 0;
    h = g; g = f; f = e; e = (d + sum) | 0;
    d = c; c = b; b = a; a = (sum + majority) | 0;
  }
  return a + START_WORDS[0];
}

/** Lets the page run. A timer would do, but browsers slow timers down in a background tab. */
const breathe = () =>
  new Promise((resume) => {
    const { port1, port2 } = new MessageChannel();
    port1.onmessage = () => resume(port1.close());
    port2.postMessage(0);
  });

/**
 * A nonce for which SHA-256 of `salt + nonce` starts with `bits` zero bits.
 * @param {{salt: string, bits: number}} proof the salt has 32 characters
 * @param {AbortSignal} signal
 */
export async function findNonce({ salt, bits }, signal) {
  const words = new Int32Array(64);
  /** @type {(text: string, start: number) => void} */
  const write = (text, start) => {
    for (let i = 0; i < text.length; i++) {
      words[start + (i >> 2)] = (words[start + (i >> 2)] << 8) | text.charCodeAt(i);
    }
  };
  write(salt, 0);
  words[11] = 1 << 31;
  words[15] = 44 * 8;
  for (let first = FIRST_NONCE; ; first += SLICE) {
    // Only the last word changes within a slice.
    const head = `${first}`.slice(0, 8);
    write(head, 8);
    for (let low = first % 1e4, end = low + SLICE; low < end; low++) {
      const tail = `${low}`.padStart(4, "0");
      write(tail, 10);
      if (Math.clz32(hashHead(words)) >= bits) return head + tail;
    }
    await breathe();
    signal.throwIfAborted();
  }
}
