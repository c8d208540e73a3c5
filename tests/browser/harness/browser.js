// Chromium, able to reach loopback and nothing else.

import assert from "node:assert/strict";
import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";

import axe from "axe-core";
import { chromium } from "playwright-core";

import { PATIENCE } from "./process.js";

/** A name for loopback that the browser does not treat as secure, like any site on plain http. */
export const SITE_HOST = "shop.test";

/** Headless Chromium names itself in its own, and the service takes that for automation. */
const USER_AGENT = "Mozilla/5.0 (X11; Linux x86_64) AppleWebKit/537.36 (KHTML, like Gecko) Chrome/140.0.0.0 Safari/537.36";

export function findProgram(...names) {
  const paths = names.flatMap((name) => process.env.PATH.split(delimiter).map((folder) => join(folder, name)));
  return paths.find(existsSync) ?? assert.fail(`the browser tests need ${names[0]} on PATH`);
}

export const startBrowser = (...flags) =>
  chromium.launch({
    executablePath: findProgram("chromium", "chromium-browser", "google-chrome"),
    args: [
      ...flags,
      `--user-agent=${USER_AGENT}`,
      "--disable-background-networking",
      "--disable-component-update",
      "--disable-gpu",
      "--disable-quic",
      "--disable-sync",
      "--no-proxy-server",
      `--host-resolver-rules=MAP ${SITE_HOST} 127.0.0.1, MAP * ~NOTFOUND, EXCLUDE 127.0.0.1`,
    ],
  });

/**
 * A page whose script errors, policy violations and foreign requests fail the test. `refusals` is
 * a pattern for the violations that the test expects.
 */
export async function guardedPage(browser, test, { refusals, ...options } = {}) {
  const context = await browser.newContext({ viewport: { width: 900, height: 760 }, ...options });
  context.setDefaultTimeout(PATIENCE);
  const page = await context.newPage();
  const faults = [];
  page.on("pageerror", (error) => faults.push(error.stack));
  page.on("console", (message) => {
    const text = message.text();
    if (/Content.Security.Policy|Trusted ?(Type|HTML|Script)/i.test(text) && !refusals?.test(text)) faults.push(text);
  });
  page.on("request", (request) => {
    const { protocol, hostname } = new URL(request.url());
    if (!["data:", "blob:"].includes(protocol) && !["127.0.0.1", SITE_HOST].includes(hostname)) faults.push(request.url());
  });
  test.after(async () => {
    await context.close();
    assert.deepEqual(faults, []);
  });
  return page;
}

/** Fails on any WCAG 2.2 AA violation that axe-core finds in the page as it stands. */
export async function assertAccessible(page, state = "") {
  if (!(await page.evaluate(() => "axe" in window))) await page.evaluate(axe.source);
  const violations = await page.evaluate(async () => {
    const runOnly = ["wcag2a", "wcag2aa", "wcag21a", "wcag21aa", "wcag22aa"];
    // Preloading would fetch style sheets and sound, against the page's policy.
    const options = { runOnly, preload: false, resultTypes: ["violations"] };
    const { violations } = await window.axe.run(document, options);
    return violations.flatMap(({ id, nodes }) => nodes.map(({ html }) => `${id}: ${html}`));
  });
  assert.deepEqual(violations, [], `${state}: ${violations.join("\n")}`);
}
