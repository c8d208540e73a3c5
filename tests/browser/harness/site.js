// A customer's web site: pages under a strict policy, and a proxy to the service under a sub-path.

import { once } from "node:events";
import { createServer, request as forward } from "node:http";

import { SITE_HOST } from "./browser.js";

export const SUB_PATH = "/guard/captcha";

const html = (body, lang) => `<!doctype html>
<html lang="${lang}"><meta charset="utf-8"><title>Shop</title>
<meta name="viewport" content="width=device-width, initial-scale=1">
<main>${body}</main></html>`;

export async function startSite(serviceUrl) {
  const files = new Map();
  const sources = `'self' ${serviceUrl}`;
  /** The four documented directives, and the two optional additions that make hashing fast. */
  const policy = ({ wasm, workers }) =>
    [
      "default-src 'none'",
      `script-src ${sources} ${wasm ? "'wasm-unsafe-eval'" : ""}`,
      ...["connect", "img", "media"].map((kind) => `${kind}-src ${sources}`),
      ...(workers ? ["worker-src blob:"] : []),
      "require-trusted-types-for 'script'",
    ].join("; ");

  function proxy(request, reply) {
    const { method, headers } = request;
    const url = serviceUrl + request.url.slice(SUB_PATH.length);
    const upstream = forward(url, { method, headers }, (answer) =>
      answer.pipe(reply.writeHead(answer.statusCode, answer.headers)),
    );
    request.pipe(upstream).on("error", () => reply.destroy());
  }

  const server = createServer((request, reply) => {
    if (request.url.startsWith(`${SUB_PATH}/`)) return proxy(request, reply);
    const file = files.get(request.url);
    reply.writeHead(file ? 200 : 404, file?.headers).end(file?.content);
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  const origin = `http://${SITE_HOST}:${server.address().port}`;

  function add(content, headers) {
    const path = `/${files.size}`;
    files.set(path, { content, headers });
    return origin + path;
  }

  return {
    origin,
    script: (code) => add(code, { "content-type": "text/javascript" }),
    page: (body, { lang = "en", strict = true, ...allowed } = {}) =>
      add(html(body, lang), {
        "content-type": "text/html",
        ...(strict && { "content-security-policy": policy(allowed) }),
      }),
    stop() {
      server.close();
      server.closeAllConnections();
    },
  };
}
