// Sends files to the server in parts, and follows their import.

import { Unauthorized, api, request } from "./api.js";
import { bytesOf } from "./upload-files.js";

/** The default limit on a body in nginx, which may stand in front of the server. */
const PART_BYTES = 1024 * 1024;
/** Half of a browser's six connections to a host, which leaves the dashboard usable meanwhile. */
const FILES_AT_ONCE = 3;
const POLL_MS = 400;
/** The waits before each new try, so that a brief loss of the network does not end a long upload. */
const RETRY_MS = [250, 1000, 2000];

const pause = (/** @type {number} */ ms) => new Promise((resolve) => setTimeout(resolve, ms));

/**
 * Resolves when the import has ended, well or badly. Whatever happens, the server's copy of the files is dropped.
 * @param {ChosenFile[]} files
 * @param {ImportOptions} options
 * @param {AbortSignal} signal
 * @param {(progress: UploadProgress) => void} onProgress
 * @returns {Promise<UploadState>}
 */
export async function transfer(files, options, signal, onProgress) {
  const total = bytesOf(files);
  let sent = 0;
  onProgress({ stage: "sending", done: 0, total });
  const upload = `uploads/${(await api("uploads", "POST")).id}`;
  try {
    await sendAll(upload, files, signal, (bytes) => onProgress({ stage: "sending", done: (sent += bytes), total }));
    signal.throwIfAborted();
    onProgress({ stage: "importing", done: 0, total: 0 });
    /** @type {UploadState} */
    let state = await api(`${upload}/import`, "POST", options);
    while (state.state !== "done" && state.state !== "failed") {
      onProgress({ stage: "importing", done: state.done, total: state.total });
      await pause(POLL_MS);
      state = await withRetries(signal, () => api(upload));
    }
    return state;
  } finally {
    // If this fails too, the server drops the upload within an hour.
    await request(upload, "DELETE").catch(() => {});
  }
}

/** @type {(upload: string, files: ChosenFile[], signal: AbortSignal, onSent: (bytes: number) => void) => Promise<void>} */
async function sendAll(upload, files, signal, onSent) {
  const failure = new AbortController();
  const stop = AbortSignal.any([signal, failure.signal]);
  const waiting = files.values();

  async function sendWaiting() {
    for (const { path, file } of waiting) {
      // An empty file is sent too, so that the report accounts for it.
      for (let offset = 0; offset === 0 || offset < file.size; offset += PART_BYTES) {
        const part = await readPart({ path, file }, offset);
        await withRetries(stop, () => request(`${upload}/files?${new URLSearchParams({ path, offset: `${offset}` })}`, "PUT", part));
        onSent(part.size);
      }
    }
  }
  await Promise.all(Array.from({ length: FILES_AT_ONCE }, () => sendWaiting().catch((error) => failure.abort(error))));
  stop.throwIfAborted();
}

/** Read before it is sent, or a file that has been moved would look like a fault of the network. */
async function readPart(/** @type {ChosenFile} */ { path, file }, /** @type {number} */ offset) {
  try {
    return new Blob([await file.slice(offset, offset + PART_BYTES).arrayBuffer()]);
  } catch {
    throw new Error(`“${path}” cannot be read. If it has been moved or changed, clear the files and choose them again.`);
  }
}

/**
 * @template Reply
 * @param {AbortSignal} signal
 * @param {() => Promise<Reply>} send
 */
async function withRetries(signal, send) {
  for (let tries = 0; ; tries++) {
    signal.throwIfAborted();
    try {
      return await send();
    } catch (error) {
      if (error instanceof Unauthorized || tries === RETRY_MS.length) throw error;
      await pause(RETRY_MS[tries]);
    }
  }
}
