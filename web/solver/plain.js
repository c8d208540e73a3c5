// argon2id.c in plain JavaScript, for a page or a browser that rules out WebAssembly.

import { QUARTETS, blake2b } from "./blake2b.js";

/** A block's length in 32-bit halves. A 64-bit word is two of them, the low half first. */
const BLOCK = 256;
const TWO_TO_32 = 4294967296;

/** Where in a block each mixed word lies: eight rows of sixteen words, then eight columns of pairs. */
const PLACES = Uint8Array.from({ length: 512 }, (_, index) => {
  const word = QUARTETS[index & 31], line = (index >> 5) & 7;
  return 2 * (index < 256 ? line * 16 + word : line * 2 + (word >> 1) * 16 + (word & 1));
});

/**
 * What `x + y + 2xy` carries into its high half, given its low half. A double holds the sum to
 * within 2^14, so taking the exact low half away leaves a value that rounds to the exact carry.
 * @type {(x: number, y: number, low: number) => number}
 */
const carry = (x, y, low) => ((x + y + 2 * x * y - low) / TWO_TO_32 + 0.5) | 0;

/** @type {(x: number, y: number) => number} */
const highProduct = (x, y) => Math.round((x * y - (Math.imul(x, y) >>> 0)) / TWO_TO_32);

const MIXED = new Int32Array(BLOCK);

/** The RFC's P over every row and column of MIXED. Calls would double its time, so it makes few. */
function permute() {
  const v = MIXED;
  for (let at = 0; at < 512; at += 4) {
    const a = PLACES[at], b = PLACES[at + 1], c = PLACES[at + 2], d = PLACES[at + 3];
    let al = v[a], ah = v[a + 1], bl = v[b], bh = v[b + 1];
    let cl = v[c], ch = v[c + 1], dl = v[d], dh = v[d + 1];

    let low = (al + bl + (Math.imul(al, bl) << 1)) | 0;
    ah = (ah + bh + carry(al >>> 0, bl >>> 0, low >>> 0)) | 0; al = low;
    let x = dl ^ al, y = dh ^ ah;
    dl = y; dh = x;

    low = (cl + dl + (Math.imul(cl, dl) << 1)) | 0;
    ch = (ch + dh + carry(cl >>> 0, dl >>> 0, low >>> 0)) | 0; cl = low;
    x = bl ^ cl; y = bh ^ ch;
    bl = (x >>> 24) | (y << 8); bh = (y >>> 24) | (x << 8);

    low = (al + bl + (Math.imul(al, bl) << 1)) | 0;
    ah = (ah + bh + carry(al >>> 0, bl >>> 0, low >>> 0)) | 0; al = low;
    x = dl ^ al; y = dh ^ ah;
    dl = (x >>> 16) | (y << 16); dh = (y >>> 16) | (x << 16);

    low = (cl + dl + (Math.imul(cl, dl) << 1)) | 0;
    ch = (ch + dh + carry(cl >>> 0, dl >>> 0, low >>> 0)) | 0; cl = low;
    x = bl ^ cl; y = bh ^ ch;

    v[a] = al; v[a + 1] = ah; v[b] = (x << 1) | (y >>> 31); v[b + 1] = (y << 1) | (x >>> 31);
    v[c] = cl; v[c + 1] = ch; v[d] = dl; v[d + 1] = dh;
  }
}

/**
 * Sets block `out` to G(x, y) XOR `old`. All four are offsets into `memory`.
 * @type {(memory: Int32Array, out: number, x: number, y: number, old: number) => void}
 */
function compress(memory, out, x, y, old) {
  for (let i = 0; i < BLOCK; i++) {
    memory[out + i] = (MIXED[i] = memory[x + i] ^ memory[y + i]) ^ memory[old + i];
  }
  permute();
  for (let i = 0; i < BLOCK; i++) memory[out + i] ^= MIXED[i];
}

/**
 * @param {Int32Array} memory `count` blocks, a block of zeros, and a block for addresses
 * @param {number} count
 * @param {number} passes
 */
function fill(memory, count, passes) {
  const segment = count / 4, zero = count * BLOCK, addresses = zero + BLOCK;
  for (let pass = 0; pass < passes; pass++) {
    for (let index = pass ? 0 : 2; index < count; index++) {
      const slice = Math.floor(index / segment), offset = index % segment;
      const previous = ((index || count) - 1) * BLOCK;
      let random = memory[previous] >>> 0;
      if (!pass && slice < 2) {
        if (index === 2 || offset % 128 === 0) {
          const position = [0, 0, slice, count, passes, 2, (offset >> 7) + 1];
          memory.fill(0, addresses).set(position.flatMap((word) => [word, 0]), addresses);
          for (let twice = 0; twice < 2; twice++) compress(memory, addresses, addresses, zero, zero);
        }
        random = memory[addresses + 2 * (offset % 128)] >>> 0;
      }
      const area = (pass ? count - segment + offset : index) - 1;
      const first = pass ? (slice + 1) * segment : 0;
      const chosen = (first + area - 1 - highProduct(area, highProduct(random, random))) % count;
      compress(memory, index * BLOCK, previous, chosen * BLOCK, pass ? index * BLOCK : zero);
    }
  }
}

/** @returns {import("./types.js").Argon2} */
export function plainArgon2() {
  let memory = new Int32Array();
  return (input, count, passes) => {
    if (memory.length !== (count + 2) * BLOCK) memory = new Int32Array((count + 2) * BLOCK);
    const bytes = new Uint8Array(memory.buffer);
    const h0 = blake2b(input, 64);
    for (let index = 0; index < 2; index++) {
      // The RFC's H': a length of 1,024, H0, the block's index and the lane.
      let digest = Uint8Array.of(0, 4, 0, 0, ...h0, index, 0, 0, 0, 0, 0, 0, 0);
      for (let at = 0; at <= 960; at += 32) bytes.set((digest = blake2b(digest, 64)), index * 1024 + at);
    }
    fill(memory, count, passes);
    return blake2b(Uint8Array.of(16, 0, 0, 0, ...bytes.subarray((count - 1) * 1024, count * 1024)), 16);
  };
}
