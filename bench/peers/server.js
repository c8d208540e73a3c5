// Serves one peer on a free loopback port, which it prints, until its standard input closes.
// Usage: node server.js NODE_MODULES SETUP

import { createServer } from "node:http";
import { createRequire } from "node:module";
import { resolve } from "node:path";

import { altchaPbkdf2, altchaSha256, altchaV1 } from "./altcha.js";
import { cap, capWithoutWebCrypto } from "./cap.js";

/** @import { AddressInfo } from "node:net" */
/** @import { Cycle } from "./types.js" */

/** @type {Record<string, (load: NodeJS.Require) => Cycle<unknown>>} */
const SETUPS = { cap, capWithoutWebCrypto, altchaPbkdf2, altchaSha256, altchaV1 };

const [nodeModules, setup] = process.argv.slice(2);
const cycle = SETUPS[setup](createRequire(resolve(nodeModules)));

/**
 * @param {string | undefined} path
 * @param {string} body
 */
function route(path, body) {
  switch (path) {
    case "/solved":
      return cycle.solved();
    case "/missolved":
      return cycle.missolved();
    case "/answer":
      return cycle.answer(JSON.parse(body));
    case "/validate":
      return cycle.validate?.(JSON.parse(body));
  }
}

// An exception ends the process, and with it the run.
const server = createServer((request, response) => {
  let body = "";
  request.on("data", (chunk) => (body += chunk));
  request.on("end", async () => {
    const result = await route(request.url, body);
    const reply = JSON.stringify(result ?? null);
    response.writeHead(result ? 200 : 404, {
      "Content-Type": "application/json",
      "Content-Length": Buffer.byteLength(reply),
    });
    response.end(reply);
  });
});

server.listen(0, "127.0.0.1", () => console.log(/** @type {AddressInfo} */ (server.address()).port));
process.stdin.on("end", () => process.exit()).resume();
