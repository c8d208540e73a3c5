// BLAKE2b (RFC 7693), unkeyed, for a message that is all in memory.

#include <stdint.h>

static const uint64_t BLAKE2B_IV[8] = {
    0x6a09e667f3bcc908, 0xbb67ae8584caa73b, 0x3c6ef372fe94f82b, 0xa54ff53a5f1d36f1,
    0x510e527fade682d1, 0x9b05688c2b3e6c1f, 0x1f83d9abfb41bd6b, 0x5be0cd19137e2179,
};

// The order in which each round reads the message's words: one hex digit each, from the left.
static const uint64_t BLAKE2B_SIGMA[10] = {
    0x0123456789abcdef, 0xea489fd61c02b753, 0xb8c052fdae367194, 0x7931dcbe265a40f8,
    0x905724afe1bc683d, 0x2c6a0b834d75fe19, 0xc51fed4a0763928b, 0xdb7ec13950f4862a,
    0x6fe9b308c2d714a5, 0xa2847615fb9e3cd0,
};

__attribute__((always_inline)) static inline void blake2b_mix(
    uint64_t *v, int a, int b, int c, int d, const uint64_t *message, uint64_t order) {
  v[a] += v[b] + message[order >> 4 & 15];
  v[d] = __builtin_rotateright64(v[d] ^ v[a], 32);
  v[c] += v[d];
  v[b] = __builtin_rotateright64(v[b] ^ v[c], 24);
  v[a] += v[b] + message[order & 15];
  v[d] = __builtin_rotateright64(v[d] ^ v[a], 16);
  v[c] += v[d];
  v[b] = __builtin_rotateright64(v[b] ^ v[c], 63);
}

static void blake2b_compress(uint64_t *state, const uint64_t *message, uint32_t read, int last) {
  uint64_t v[16];
  for (int i = 0; i < 8; i++) v[i] = state[i], v[i + 8] = BLAKE2B_IV[i];
  v[12] ^= read;
  if (last) v[14] = ~v[14];
#pragma clang loop unroll(disable)
  for (int round = 0; round < 12; round++) {
    uint64_t order = BLAKE2B_SIGMA[round % 10];
    blake2b_mix(v, 0, 4, 8, 12, message, order >> 56);
    blake2b_mix(v, 1, 5, 9, 13, message, order >> 48);
    blake2b_mix(v, 2, 6, 10, 14, message, order >> 40);
    blake2b_mix(v, 3, 7, 11, 15, message, order >> 32);
    blake2b_mix(v, 0, 5, 10, 15, message, order >> 24);
    blake2b_mix(v, 1, 6, 11, 12, message, order >> 16);
    blake2b_mix(v, 2, 7, 8, 13, message, order >> 8);
    blake2b_mix(v, 3, 4, 9, 14, message, order);
  }
  for (int i = 0; i < 8; i++) state[i] ^= v[i] ^ v[i + 8];
}

// Writes a digest of `size` bytes, up to 64. `out` may overlap `in`.
static void blake2b(void *out, uint32_t size, const void *in, uint32_t length) {
  uint64_t state[8], message[16];
  __builtin_memcpy(state, BLAKE2B_IV, sizeof state);
  state[0] ^= 0x01010000 | size;
  uint32_t read = 0;
  do {
    uint32_t taken = length - read < sizeof message ? length - read : sizeof message;
    __builtin_memset(message, 0, sizeof message);
    __builtin_memcpy(message, (const uint8_t *)in + read, taken);
    read += taken;
    blake2b_compress(state, message, read, read == length);
  } while (read < length);
  __builtin_memcpy(out, state, size);
}
