// nginx, Caddy and Traefik, each running the configuration in deploy/guard on loopback.

import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtemp, readFile, rm, writeFile } from "node:fs/promises";
import http from "node:http";
import https from "node:https";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { text } from "node:stream/consumers";

import { SITE_HOST, findProgram } from "./browser.js";
import { environment, until } from "./process.js";

export async function freePort() {
  const server = http.createServer().listen(0, "127.0.0.1");
  await once(server, "listening");
  const { port } = server.address();
  await once(server.close(), "close");
  return port;
}

/** Each adapts its example to the test's port, and gives the arguments that run it. */
const PROXIES = {
  nginx: {
    file: "nginx.conf",
    scheme: "https",
    prepare(example, { folder, port }) {
      const certificate = "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=test -keyout privkey.pem -out fullchain.pem";
      execFileSync("openssl", certificate.split(" "), { cwd: folder, stdio: "ignore" });
      const temporary = ["client_body", "proxy", "fastcgi", "uwsgi", "scgi"].map((sort) => `${sort}_temp_path ${sort};`);
      const server = example.replace("listen 443", `listen 127.0.0.1:${port}`).replaceAll("/etc/ssl/shop/", "");
      const config = `daemon off; master_process off; pid pid; events {} http { access_log off; client_max_body_size 8m; ${temporary.join("")}\n${server} }`;
      return { config, args: ["-e", "stderr", "-p", folder, "-c", "nginx.conf"] };
    },
  },
  caddy: {
    file: "Caddyfile",
    scheme: "http",
    prepare(example, { port }) {
      const sites = example.replace(`\n${SITE_HOST} {`, `\nhttp://${SITE_HOST}:${port} {\n\tbind 127.0.0.1`);
      return { config: `{\n\tadmin off\n\tauto_https off\n}\n${sites}`, args: ["run", "--config", "Caddyfile"] };
    },
  },
  traefik: {
    file: "traefik-dynamic.yml",
    scheme: "http",
    prepare(example, { port, failOpen }) {
      const args = [
        "--global.checkNewVersion=false",
        "--global.sendAnonymousUsage=false",
        "--providers.file.filename=traefik-dynamic.yml",
        `--entryPoints.websecure.address=127.0.0.1:${port}`,
      ];
      if (!failOpen) return { config: example, args };
      const config = example.replace("[stockade-guard]", "[stockade-or-open]");
      return { config, args: [...args, ...example.match(/(?<= )--\S+/g)] };
    },
  },
};

export const PROXY_NAMES = Object.keys(PROXIES);

/** `stockade` and `site` are the addresses behind it, such as 127.0.0.1:8080. */
export async function startProxy(name, { stockade, site, sitekey, failOpen = false }) {
  const { file, scheme, prepare } = PROXIES[name];
  const [folder, port, spare] = [await mkdtemp(join(tmpdir(), "stockade-proxy-")), await freePort(), await freePort()];
  const places = { "127.0.0.1:8080": stockade, "127.0.0.1:3000": site, ":8089": `:${spare}`, "shop.example": SITE_HOST, SITEKEY: sitekey };
  const shipped = await readFile(join(import.meta.dirname, "../../../deploy/guard", file), "utf8");
  const example = (failOpen ? shipped.replace(/^(\s*)## /gm, "$1") : shipped).replace(new RegExp(Object.keys(places).join("|"), "g"), (found) => places[found]);
  const { config, args } = prepare(example, { folder, port, failOpen });
  await writeFile(join(folder, file), config);

  const env = environment({ HOME: folder, XDG_CONFIG_HOME: folder, XDG_DATA_HOME: folder });
  const child = spawn(findProgram(name), args, { cwd: folder, env, stdio: ["ignore", "pipe", "pipe"] });
  let log = "";
  for (const stream of [child.stdout, child.stderr]) stream.on("data", (chunk) => (log += chunk));
  const closed = once(child, "close");
  const abandon = () => child.kill();
  process.once("exit", abandon);

  /** Sends `path` as it is written, which neither a browser nor `fetch` would. */
  async function send(path, { headers, body, ...options } = {}) {
    const target = { host: "127.0.0.1", port, path, agent: false, rejectUnauthorized: false, ...options };
    const request = (scheme === "https" ? https : http).request({ ...target, headers: { host: `${SITE_HOST}:${port}`, ...headers } });
    const [reply] = await once(request.end(body), "response");
    return { status: reply.statusCode, headers: reply.headers, body: await text(reply) };
  }

  await until(name, async () => {
    if (child.exitCode !== null) throw new Error(`${name} stopped:\n${log}`);
    return (await send("/.stockade/healthz").catch(() => ({}))).status === 200;
  });

  async function stop() {
    process.off("exit", abandon);
    child.kill("SIGKILL");
    await closed;
    await rm(folder, { recursive: true, force: true });
  }
  return { origin: `${scheme}://${SITE_HOST}:${port}`, send, stop };
}
