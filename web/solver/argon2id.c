// Argon2id (RFC 9106), version 0x13, with one lane and a 16-byte tag. scripts/build-solver turns
// this into argon2id.wasm. plain.js is the same function for browsers that cannot run that.

#include <wasm_simd128.h>

#include "blake2b.h"

#define EXPORT(name) __attribute__((export_name(name)))
#define INLINE __attribute__((always_inline)) static inline

enum { TAG_BYTES = 16, SLICES = 4, ADDRESSES_PER_BLOCK = 128, ARGON2ID = 2, WASM_PAGE = 65536 };

typedef union {
  v128_t pairs[64];
  uint64_t words[128];
  uint8_t bytes[1024];
} Block;

// The linker puts this after all other data, so the blocks can take the rest of the memory.
extern Block __heap_base[];

static const Block ZERO;
static Block exchange;

// a + b + 2 * low(a) * low(b), in each 64-bit half.
INLINE v128_t multiply_add(v128_t a, v128_t b) {
  v128_t product = wasm_u64x2_extmul_low_u32x4(wasm_i32x4_shuffle(a, a, 0, 2, 0, 2),
                                               wasm_i32x4_shuffle(b, b, 0, 2, 0, 2));
  return wasm_i64x2_add(wasm_i64x2_add(a, b), wasm_i64x2_add(product, product));
}

INLINE v128_t rotate(v128_t x, int bits) {
  if (bits == 32) return wasm_i32x4_shuffle(x, x, 1, 0, 3, 2);
  return wasm_v128_or(wasm_u64x2_shr(x, bits), wasm_i64x2_shl(x, 64 - bits));
}

// The RFC's GB, on two columns at once.
INLINE void mix(v128_t *a, v128_t *b, v128_t *c, v128_t *d) {
  *a = multiply_add(*a, *b), *d = rotate(*d ^ *a, 32);
  *c = multiply_add(*c, *d), *b = rotate(*b ^ *c, 24);
  *a = multiply_add(*a, *b), *d = rotate(*d ^ *a, 16);
  *c = multiply_add(*c, *d), *b = rotate(*b ^ *c, 63);
}

// The second word of `x` and the first of `y`.
INLINE v128_t straddle(v128_t x, v128_t y) { return wasm_i64x2_shuffle(x, y, 1, 2); }

// The RFC's P, on eight pairs of words that lie `step` apart.
INLINE void permute(v128_t *v, int step) {
  v128_t a0 = v[0], a1 = v[step], b0 = v[2 * step], b1 = v[3 * step];
  v128_t c0 = v[4 * step], c1 = v[5 * step], d0 = v[6 * step], d1 = v[7 * step];
  mix(&a0, &b0, &c0, &d0);
  mix(&a1, &b1, &c1, &d1);
  v128_t e0 = straddle(b0, b1), e1 = straddle(b1, b0), f0 = straddle(d1, d0), f1 = straddle(d0, d1);
  mix(&a0, &e0, &c1, &f0);
  mix(&a1, &e1, &c0, &f1);
  v[0] = a0, v[step] = a1, v[2 * step] = straddle(e1, e0), v[3 * step] = straddle(e0, e1);
  v[4 * step] = c0, v[5 * step] = c1, v[6 * step] = straddle(f0, f1), v[7 * step] = straddle(f1, f0);
}

// Sets `out` to G(x, y) XOR `old`.
__attribute__((noinline)) static void compress(Block *out, const Block *x, const Block *y, const Block *old) {
  Block mixed;
  for (int i = 0; i < 64; i++) {
    mixed.pairs[i] = x->pairs[i] ^ y->pairs[i];
    out->pairs[i] = mixed.pairs[i] ^ old->pairs[i];
  }
#pragma clang loop unroll(disable)
  for (int row = 0; row < 8; row++) permute(mixed.pairs + 8 * row, 1);
#pragma clang loop unroll(disable)
  for (int column = 0; column < 8; column++) permute(mixed.pairs + column, 8);
  for (int i = 0; i < 64; i++) out->pairs[i] ^= mixed.pairs[i];
}

// One of the first two blocks: the RFC's H' of H0, the block's index and the lane.
static void seed_block(Block *block, const uint8_t *h0, uint32_t index) {
  uint32_t input[19] = {sizeof(Block), [17] = index};
  __builtin_memcpy(input + 1, h0, 64);
  blake2b(block->bytes, 64, input, sizeof input);
  // Each digest overwrites the second half of the one that it is made from.
  for (uint8_t *at = block->bytes; at < block->bytes + 960; at += 32) blake2b(at + 32, 64, at, 64);
}

static void fill(Block *blocks, uint32_t count, uint32_t passes) {
  uint32_t segment = count / SLICES;
  Block addresses;
  for (uint32_t pass = 0; pass < passes; pass++) {
    for (uint32_t index = pass ? 0 : 2; index < count; index++) {
      uint32_t slice = index / segment, offset = index % segment;
      const Block *previous = &blocks[(index ? index : count) - 1];
      uint64_t random = (uint32_t)previous->words[0];
      if (pass == 0 && slice < SLICES / 2) {
        if (index == 2 || offset % ADDRESSES_PER_BLOCK == 0) {
          addresses = (Block){.words = {0, 0, slice, count, passes, ARGON2ID, offset / ADDRESSES_PER_BLOCK + 1}};
          for (int twice = 0; twice < 2; twice++) compress(&addresses, &addresses, &ZERO, &ZERO);
        }
        random = (uint32_t)addresses.words[offset % ADDRESSES_PER_BLOCK];
      }
      uint32_t area = (pass ? count - segment + offset : index) - 1;
      uint32_t first = pass ? (slice + 1) * segment : 0;
      uint32_t back = area * (random * random >> 32) >> 32;
      Block *block = &blocks[index];
      compress(block, previous, &blocks[(first + area - 1 - back) % count], pass ? block : &ZERO);
    }
  }
}

// Where the caller writes the input of H0, and reads the tag.
EXPORT("exchange") uint8_t *exchange_address(void) { return exchange.bytes; }

// Hashes `length` bytes of input, with `count` blocks: a multiple of 4, and at least 8. Traps if
// there is not that much memory.
EXPORT("hash") void hash(uint32_t length, uint32_t count, uint32_t passes) {
  Block *blocks = __heap_base;
  uint32_t pages = (uintptr_t)(blocks + count) / WASM_PAGE + 1, held = __builtin_wasm_memory_size(0);
  if (pages > held) __builtin_wasm_memory_grow(0, pages - held);
  blake2b(exchange.bytes, 64, exchange.bytes, length);
  for (uint32_t index = 0; index < 2; index++) seed_block(&blocks[index], exchange.bytes, index);
  fill(blocks, count, passes);
  uint32_t last[1 + sizeof(Block) / 4] = {TAG_BYTES};
  __builtin_memcpy(last + 1, &blocks[count - 1], sizeof(Block));
  blake2b(exchange.bytes, TAG_BYTES, last, sizeof last);
}
