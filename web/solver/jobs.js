// Does one job on the current thread, which is the page's or a worker's.

import { findCounter, loadArgon2 } from "./argon2.js";
import { findNonce, findNonceNatively } from "./sha256.js";

/**
 * @param {ArrayBuffer} [code] argon2id.wasm
 * @returns {import("./types.js").Thread["run"]}
 */
export function jobRunner(code) {
  const loading = loadArgon2(code);
  return async (job) => {
    const argon2 = await loading;
    const began = performance.now();
    const found = "tag" in job ? findCounter(argon2, job) : await (job.native ? findNonceNatively : findNonce)(job);
    return { found, took: performance.now() - began };
  };
}
