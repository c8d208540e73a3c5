// The solver's hashes, outside a browser, against independent implementations.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { createHash } from "node:crypto";
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { describe, it } from "node:test";

import { argon2id } from "@noble/hashes/argon2.js";

import { findCounter, loadArgon2 } from "../../web/solver/argon2.js";
import { blake2b } from "../../web/solver/blake2b.js";
import { Search } from "../../web/solver/search.js";
import { FIRST_NONCE, findNonce, findNonceNatively } from "../../web/solver/sha256.js";

const ROOT = join(import.meta.dirname, "../..");
const COMMITTED = readFileSync(join(ROOT, "web/solver/argon2id.wasm"));
const hex = (bytes) => Buffer.from(bytes).toString("hex");

/** The least memory, an uneven amount, the service's own, and more than one block of addresses. */
const PARTS = [[8, 1, 0], [13, 2, 9], [1024, 1, 48211], [1030, 3, 99999], [4096, 1, 2 ** 40]].map(
  ([memory_kib, iterations, counter], index) => {
    const salt = createHash("sha512").update(`${counter}`).digest().subarray(0, 8 + 14 * index);
    const tag = argon2id(`${counter}`, salt, { m: memory_kib, t: iterations, p: 1, dkLen: 16 });
    return { counter, job: { memory_kib, iterations, salt: hex(salt), tag: hex(tag) } };
  },
);

function assertSolves(argon2) {
  for (const { counter, job } of PARTS) {
    assert.equal(findCounter(argon2, { ...job, start: Math.max(counter - 1, 0), span: 2 }), counter);
    assert.equal(findCounter(argon2, { ...job, start: counter + 1, span: 1 }), undefined);
  }
}

/** `loadArgon2` would hide a module that does not load behind the plain function. */
async function loadWasm(code) {
  await WebAssembly.instantiate(code);
  return loadArgon2(code);
}

describe("the solver", () => {
  it("Argon2id in WebAssembly agrees with @noble/hashes", async () => assertSolves(await loadWasm(COMMITTED)));

  it("Argon2id in plain JavaScript agrees with @noble/hashes", async () => assertSolves(await loadArgon2()));

  it("plain JavaScript stands in for WebAssembly that does not load", async () =>
    assertSolves(await loadArgon2(COMMITTED.subarray(0, 100))));

  it("the WebAssembly rebuilds from its source", async (test) => {
    const folder = mkdtempSync(join(tmpdir(), "stockade-"));
    test.after(() => rmSync(folder, { recursive: true }));
    execFileSync(join(ROOT, "scripts/build-solver"), [join(folder, "argon2id.wasm")]);
    const rebuilt = readFileSync(join(folder, "argon2id.wasm"));
    assertSolves(await loadWasm(rebuilt));
    // Another compiler gives other bytes.
    if (/Debian clang version 14\./.test(execFileSync("clang", ["--version"]))) assert.ok(rebuilt.equals(COMMITTED));
  });

  it("BLAKE2b agrees with OpenSSL on each side of a block's end", () => {
    for (const length of [1, 127, 128, 129, 256, 1028]) {
      const input = Uint8Array.from({ length }, (_, index) => index * 31);
      assert.equal(hex(blake2b(input, 64)), createHash("blake2b512").update(input).digest("hex"));
    }
  });

  it("both SHA-256 searches find the first nonce that OpenSSL does, across a carry", async () => {
    const salt = "0123456789abcdef0123456789abcdef";
    for (const start of [FIRST_NONCE, FIRST_NONCE + 9_990, FIRST_NONCE + 99_999_999]) {
      let first = start;
      while (Math.clz32(createHash("sha256").update(salt + first).digest().readUint32BE()) < 11) first++;
      for (const find of [findNonce, findNonceNatively]) {
        assert.equal(await find({ salt, bits: 11, start, span: first - start + 1 }), first);
        assert.equal(await find({ salt, bits: 11, start, span: first - start }), undefined);
      }
    }
  });

  it("threads share even one range, and try each candidate once", async () => {
    const tried = [[], [], []];
    const threads = tried.map((own) => ({
      slice: 10,
      async run({ start, span }) {
        own.push(...Array.from({ length: span }, (_, index) => start + index));
        return { found: own.includes(599) ? 599 : undefined, took: span };
      },
    }));
    const search = new Search([{ start: 100, span: 500 }]);
    await search.run(threads, new AbortController().signal, () => false);
    assert.equal(search.ranges[0].found, 599);
    assert.ok(tried.every((own) => own.length > 100));
    assert.deepEqual(tried.flat().sort(), Array.from({ length: 500 }, (_, index) => 100 + index));
  });
});
