// Child processes that serve something, and waiting for what they serve.

import { spawn } from "node:child_process";
import { once } from "node:events";
import { createInterface } from "node:readline";
import { setTimeout as pause } from "node:timers/promises";

/** Generous, because a busy machine must not fail a test. */
export const PATIENCE = 30_000;

/** Starts a server, and waits for the line of its output that matches `ready`. */
export async function launch(command, args, env, ready) {
  const child = spawn(command, args, { env, stdio: ["ignore", "pipe", "pipe"] });
  let log = "";
  child.stderr.on("data", (chunk) => (log += chunk));
  const closed = once(child, "close");
  const abandon = () => child.kill();
  process.once("exit", abandon);
  const match = await new Promise((resolve, reject) => {
    createInterface(child.stdout).on("line", (line) => ready.test(line) && resolve(ready.exec(line)));
    closed.then(() => reject(new Error(`${command} stopped:\n${log}`)), reject);
    setTimeout(() => reject(new Error(`${command} did not start:\n${log}`)), 2 * PATIENCE).unref();
  });
  async function stop() {
    process.off("exit", abandon);
    child.kill();
    await closed;
  }
  return { match, stop };
}

/** Polls for a state that has no event, and returns the first truthy result. */
export async function until(what, check) {
  for (const deadline = Date.now() + PATIENCE; Date.now() < deadline; await pause(25)) {
    const result = await check();
    if (result) return result;
  }
  throw new Error(`gave up waiting for ${what}`);
}

/** This process's environment, less anything that could send a child's traffic elsewhere. */
export function environment(extra) {
  const kept = Object.entries(process.env).filter(([name]) => !/^STOCKADE_|_proxy$/i.test(name));
  return { ...Object.fromEntries(kept), ...extra };
}
