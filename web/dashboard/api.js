// The admin API. The token is kept for this tab only, and never in a cookie or a URL.

const PATIENCE_MS = 20_000;
/** Enough for a part of 4 MiB at 20 kB a second. */
const UPLOAD_PATIENCE_MS = 210_000;

export class Unauthorized extends Error {}

/** A value that lasts as long as the tab. */
const stored = (/** @type {string} */ key) => ({
  get: () => sessionStorage.getItem(key),
  set: (/** @type {string} */ value) => sessionStorage.setItem(key, value),
  forget: () => sessionStorage.removeItem(key),
});

export const token = stored("stockade-admin-token");
/** The name under which changes are recorded. */
export const operator = stored("stockade-operator");
/** Where visitors reach the service, once the operator has corrected the dashboard's guess. */
export const publicAddress = stored("stockade-public-address");

/**
 * Paths are relative, so the dashboard works under a reverse proxy's prefix.
 * @param {string} path
 * @param {string} [method]
 * @param {object} [body] A Blob is sent as it is, and anything else as JSON.
 */
export async function request(path, method = "GET", body) {
  // A header takes bytes, and the server compares those of the token's UTF-8.
  const bytes = String.fromCharCode(...new TextEncoder().encode(token.get() ?? ""));
  const name = operator.get();
  const response = await fetch(`api/v1/${path}`, {
    method,
    headers: { authorization: `Bearer ${bytes}`, ...(name && { "stockade-operator": encodeURIComponent(name) }) },
    body: body instanceof Blob ? body : body && JSON.stringify(body),
    signal: AbortSignal.timeout(body instanceof Blob ? UPLOAD_PATIENCE_MS : PATIENCE_MS),
  }).catch(() => {
    throw new Error("Stockade cannot be reached.");
  });
  if (response.status === 401) throw new Unauthorized("That token is not right.");
  if (response.ok) return response;
  const problem = await response.json().catch(() => ({}));
  throw new Error(problem.detail ?? `The server answered ${response.status}.`);
}

/** @param {Parameters<typeof request>} call */
export const api = async (...call) => (await request(...call)).json();
