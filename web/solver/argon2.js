// Looks for a work challenge's counter, with WebAssembly where it runs and without it elsewhere.

import { plainArgon2 } from "./plain.js";

/** @import { Argon2, Argon2Job } from "./types.js" */

/**
 * @param {ArrayBuffer | undefined} code argon2id.wasm
 * @returns {Promise<Argon2>}
 */
export async function loadArgon2(code) {
  if (!code) return plainArgon2();
  try {
    const { instance } = await WebAssembly.instantiate(code);
    const { memory, exchange, hash } = /** @type {Record<string, any>} */ (instance.exports);
    return (input, count, passes) => {
      new Uint8Array(memory.buffer).set(input, exchange());
      hash(input.length, count, passes);
      return new Uint8Array(memory.buffer, exchange(), 16);
    };
  } catch {
    // The page's policy forbids it, or the browser has no SIMD.
    return plainArgon2();
  }
}

/** @param {string} hex */
const decodeHex = (hex) => (hex.match(/../g) ?? []).map((pair) => parseInt(pair, 16));

/** @param {number[]} numbers */
const littleEndian = (...numbers) => new Uint8Array(Uint32Array.from(numbers).buffer);

/**
 * @param {Argon2} argon2
 * @param {Argon2Job} job
 * @returns {number | undefined} the counter from `start` on that gives the tag, if one of `span` does
 */
export function findCounter(argon2, { memory_kib, iterations, salt, tag, start, span }) {
  const saltBytes = decodeHex(salt), wanted = decodeHex(tag);
  for (let counter = start; counter < start + span; counter++) {
    const password = [...`${counter}`].map((digit) => digit.charCodeAt(0));
    // The input of H0 in RFC 9106: one lane, a 16-byte tag, Argon2id, no secret and no other data.
    const input = Uint8Array.of(
      ...littleEndian(1, 16, memory_kib, iterations, 0x13, 2, password.length), ...password,
      ...littleEndian(saltBytes.length), ...saltBytes, ...littleEndian(0, 0),
    );
    const found = argon2(input, memory_kib & ~3, iterations);
    if (found.every((byte, index) => byte === wanted[index])) return counter;
  }
}
