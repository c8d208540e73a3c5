// Measures the widget's hashing under each policy, for docs/integrating.md: node tests/browser/speed.js

import { SITE_HOST, startBrowser } from "./harness/browser.js";
import { until } from "./harness/process.js";
import { startService } from "./harness/service.js";
import { startSite } from "./harness/site.js";

const PASSES = 15, SECONDS = 4;
const FAST = { wasm: true, workers: true };
const ROWS = [
  ["WebAssembly and workers", FAST],
  ["WebAssembly alone", { wasm: true }],
  ["workers alone", { workers: true }],
  ["neither", {}],
  ["no JIT, https, workers", FAST, "127.0.0.1", "--js-flags=--jitless"],
  ["no JIT, https", {}, "127.0.0.1", "--js-flags=--jitless"],
  ["no JIT, http, workers", FAST, SITE_HOST, "--js-flags=--jitless"],
  ["no JIT, http", {}, SITE_HOST, "--js-flags=--jitless"],
];

/** Runs in the page: gives the solver searches that never end, and works its rates out from its progress. */
async function hashRates([url, seconds]) {
  const { solveWork, solveProof } = await import(url);
  async function rate(solve, triesAt) {
    const samples = [];
    const progress = (share) => samples.push({ at: performance.now(), tries: triesAt(share) });
    await solve({ signal: AbortSignal.timeout(seconds * 1000), progress, seconds: Infinity }).catch(() => {});
    const [middle, last] = [samples[samples.length >> 1], samples.at(-1)];
    return Math.round(((last.tries - middle.tries) * 1000) / (last.at - middle.at));
  }
  const part = { salt: "00".repeat(16), tag: "00".repeat(16), start: 0, span: 1e6 };
  const work = { memory_kib: 1024, iterations: 1, parts: [part] };
  return {
    argon2id: await rate((context) => solveWork(work, context), (share) => share * part.span),
    sha256: await rate((context) => solveProof({ salt: part.salt, bits: 33 }, context), (share) => -Math.log1p(-share) * 2 ** 33),
  };
}

/** Runs in the page: the median seconds from `execute` to a pass. */
async function medianPass(passes) {
  const times = [];
  while (times.length < passes) {
    const began = performance.now();
    await window.stockade.execute();
    times.push(Math.round(performance.now() - began) / 1000);
  }
  return times.sort((a, b) => a - b)[passes >> 1];
}

const service = await startService();
const site = await startSite(service.url);
await service.cli("pool", "set", "flip", "--target", "8");
await service.cli("pool", "set", "work", "--kind", "work", "--target", "256");
const { sitekey } = await service.addSite("--host", SITE_HOST, "--host", "127.0.0.1", ...(await service.ruleFlags("allow")));
// A worker that is still filling would take a core from the browser.
await until("full pools", async () => (await service.cli("pool", "list")).every(({ ready, target }) => ready >= target));
const body = `<script src="${service.url}/widget.js"></script><div class="stockade" data-sitekey="${sitekey}" data-size="invisible"></div>`;
const table = {};
for (const [row, policy, host = SITE_HOST, ...flags] of ROWS) {
  const browser = await startBrowser(...flags);
  const page = await browser.newPage();
  await page.goto(site.page(body, policy).replace(SITE_HOST, host));
  table[row] = await page.evaluate(hashRates, [`${service.url}/widget/solver.js`, SECONDS]);
  if (!flags.length) table[row].seconds = await page.evaluate(medianPass, PASSES);
  await browser.close();
}
console.table(table);
site.stop();
await service.stop();
