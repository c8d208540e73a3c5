// The real binary, with a private PostgreSQL in a temporary folder.

import { execFile } from "node:child_process";
import { randomUUID } from "node:crypto";
import { chmod, mkdtemp, rm, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { promisify } from "node:util";

import { environment, launch, until } from "./process.js";

const BINARY =
  process.env.STOCKADE_BIN ?? resolve(import.meta.dirname, "../../../target/debug/stockade");

/** `settings` are further STOCKADE_ variables. */
export async function startService(settings = {}) {
  const folder = await mkdtemp(join(tmpdir(), "stockade-"));
  // Under root, PostgreSQL runs as another user, who has to reach the data.
  await chmod(folder, 0o755);
  const env = environment({
    STOCKADE_DATA_DIR: join(folder, "data"),
    STOCKADE_HTTP__LISTEN: "127.0.0.1:0",
    STOCKADE_ADMIN__LISTEN: "127.0.0.1:0",
    ...settings,
  });
  const server = await launch(BINARY, ["serve", "--json"], env, /^{.*/);
  const { url, admin, sign_in: signIn } = JSON.parse(server.match[0]);
  let sites = 0;

  async function cli(...args) {
    const { stdout } = await promisify(execFile)(BINARY, [...args, "--json"], { env });
    return JSON.parse(stdout || "null");
  }

  const post = (path, body) => fetch(url + path, { method: "POST", body: JSON.stringify(body) });

  async function verify(secret, response, path = "/siteverify") {
    const body = new URLSearchParams({ secret, response });
    return (await fetch(url + path, { method: "POST", body })).json();
  }

  const addSite = (...flags) => cli("site", "add", `site-${++sites}`, ...flags);

  /** Writes a rule that decides `then` for every visitor, and returns the flags that give it to a site. */
  async function ruleFlags(then) {
    const file = join(folder, `${randomUUID()}.toml`);
    await writeFile(file, `[[rule]]\nname = "all"\nuser_agent = "."\nthen = "${then}"\n`);
    return ["--rules", file];
  }

  /** Waits for a pool's first entries. Until then a widget that starts by itself is told to wait for a click. */
  const stocked = (name) =>
    until(`the pool ${name}`, async () => (await cli("pool", "list")).find((pool) => pool.name === name)?.ready);

  async function stop() {
    await server.stop();
    await rm(folder, { recursive: true, force: true });
  }

  const reveal = async (challenge) => (await cli("reveal", challenge)).answer;
  return { url, admin, signIn, cli, post, verify, addSite, ruleFlags, stocked, reveal, stop };
}
