// Searches for a proof of work. Python takes seconds over the hardest proof, and the simulation
// meets hundreds of them.

#include <stdint.h>
#include <string.h>

// OpenSSL's SHA256_CTX, whose first word is the first word of the digest.
typedef struct {
    uint32_t words[28];
} Context;

// `block` is one padded block whose text ends in a decimal nonce, with its last digit at `last`. The
// nonce is counted up in place. `init` and `transform` are SHA256_Init and SHA256_Transform.
void solve(int (*init)(Context *), void (*transform)(Context *, const char *), char *block, int last,
           int bits) {
    Context fresh, context;
    init(&fresh);
    for (;;) {
        memcpy(&context, &fresh, 32);
        transform(&context, block);
        if (context.words[0] >> (32 - bits) == 0) return;
        for (int at = last; ++block[at] > '9'; at--) block[at] = '0';
    }
}
