// The threads to hash on: workers where the page's policy allows them, or else the page's own.

import { jobRunner } from "./jobs.js";

/** @import { Thread } from "./types.js" */

/** More would spend longer starting than the least work takes. */
const MOST_WORKERS = 8;
/** Milliseconds to a job: on the page under one frame, in a worker enough to hide the messages. */
const PAGE_SLICE = 10, WORKER_SLICE = 25;
/** Milliseconds after which a file or a worker that has not come is done without. */
const START_TIMEOUT = 20000;

/** @param {string} name a file beside this module */
export const download = (name) =>
  fetch(new URL(name, import.meta.url), { credentials: "omit", signal: AbortSignal.timeout(START_TIMEOUT) })
    .then((reply) => (reply.ok ? reply.arrayBuffer() : undefined))
    .catch(() => undefined);

/** Lets the page run. A timer would do, but browsers slow timers down in a background tab. */
const yieldToPage = () =>
  new Promise((resume) => {
    const { port1, port2 } = new MessageChannel();
    port1.onmessage = () => resume(port1.close());
    port2.postMessage(0);
  });

/**
 * @param {ArrayBuffer} [code] argon2id.wasm
 * @returns {Thread}
 */
export function pageThread(code) {
  const run = jobRunner(code);
  return { slice: PAGE_SLICE, run: (job) => yieldToPage().then(() => run(job)) };
}

/** @type {{createScriptURL(url: string): string} | undefined} */
let policy;

/** @param {string} url one of this module's own, which a page with Trusted Types wants vouched for */
function trusted(url) {
  try {
    policy ??= /** @type {any} */ (self).trustedTypes.createPolicy("stockade", { createScriptURL: String });
  } catch {
    // The browser has no Trusted Types, or the page allows no policy of this name.
  }
  return policy?.createScriptURL(url) ?? url;
}

/**
 * @param {string} url
 * @param {ArrayBuffer | undefined} code
 * @param {AbortSignal} signal ends the worker
 * @returns {Promise<Thread>}
 */
async function workerThread(url, code, signal) {
  signal.throwIfAborted();
  const worker = new Worker(trusted(url));
  /** @type {(message: unknown) => Promise<any>} */
  const ask = (message) =>
    new Promise((resolve, reject) => {
      worker.onmessage = ({ data }) => resolve(data);
      worker.onerror = (event) => reject(event.preventDefault());
      worker.postMessage(message);
    });
  const ended = new Promise((_, reject) => signal.addEventListener("abort", () => reject(worker.terminate())));
  const late = new Promise((_, reject) => setTimeout(reject, START_TIMEOUT));
  await Promise.race([ask(code), ended, late]);
  /** @type {Thread | undefined} Takes over from a worker that has failed. */
  let substitute;
  return {
    slice: WORKER_SLICE,
    run: (job) =>
      substitute?.run(job) ?? Promise.race([ask(job).catch(() => (substitute = pageThread(code)).run(job)), ended]),
  };
}

const WORKER_URL = new URL("worker.js", import.meta.url);
/** @type {string | undefined} */
let blobUrl;

/** A worker must come from the page's own origin, which a blob has. */
async function workerBlob() {
  const source = blobUrl ? undefined : await download("worker.js");
  return (blobUrl ??= source && URL.createObjectURL(new Blob([source], { type: "text/javascript" })));
}

/** The ways to a worker's URL that the page has not refused. Each refusal is a violation report. */
let workerSources = WORKER_URL.origin === location.origin ? [async () => WORKER_URL.href, workerBlob] : [workerBlob];

/**
 * @param {AbortSignal} signal ends the workers
 * @param {Promise<ArrayBuffer | undefined>} [arriving] argon2id.wasm
 * @returns {Promise<Thread[]>}
 */
export async function startThreads(signal, arriving) {
  for (const source of workerSources) {
    const [url, code] = await Promise.all([source(), arriving]);
    if (!url) continue;
    const start = () => workerThread(url, code, signal).then((thread) => [thread], () => []);
    const first = await start();
    signal.throwIfAborted();
    if (first.length) {
      const more = Math.min(navigator.hardwareConcurrency || 2, MOST_WORKERS) - 1;
      return [first, ...(await Promise.all(Array.from({ length: more }, start)))].flat();
    }
    workerSources = workerSources.filter((other) => other !== source);
  }
  return [pageThread(await arriving)];
}
