// Managed and invisible sites: Argon2id work, on every rung from workers down to the fallback.

import assert from "node:assert/strict";
import { describe, it } from "node:test";

import * as harness from "./harness/index.js";
import { SUB_PATH } from "./harness/site.js";

const { FAST, SITE_HOST, assertAccessible, container, formPage, jitlessVisitor, newVisitor } = harness;
const { service, site, until, visit, workSite } = harness;

const [allowed, risky] = await Promise.all([workSite({ then: "allow" }), workSite({ then: "puzzle" })]);
/** What the released policy refuses when the widget tries it. */
const REFUSALS = /blob:|WebAssembly/;

/** Gives the page's next work challenge a tag that no counter has, so what follows happens while the widget hashes. */
function prolong({ page }, span, fields = {}) {
  return page.route("**/v1/challenges", async (route) => {
    const headers = route.request().headers();
    const reply = await fetch(route.request().url(), { method: "POST", headers, body: route.request().postData() });
    const json = { ...(await reply.json()), ...fields };
    json.work.parts = json.work.parts.map((part) => ({ ...part, tag: "00".repeat(16), span }));
    await route.fulfill({ json });
  }, { times: 1 });
}

/** Counts the WebAssembly instances that the page's own thread makes. */
const countInstances = (page) =>
  page.addInitScript(() => {
    const { instantiate } = WebAssembly;
    window.instances = 0;
    WebAssembly.instantiate = (code) => instantiate(code).then((result) => (window.instances++, result));
  });

async function assertPassed(visitor, { secret }) {
  assert.equal((await service.verify(secret, await visitor.held())).success, true);
  assert.equal(await visitor.dialog.count(), 0);
}

describe("work", () => {
  it("a new site passes a visitor with no click, no puzzle and nothing stored", async (test) => {
    const shop = await service.addSite("--host", SITE_HOST);
    const visitor = await newVisitor(test);
    const { page } = visitor;
    const paths = [];
    page.on("request", (request) => paths.push(request.url()));
    await page.goto(formPage("", shop, FAST));
    await assertPassed(visitor, shop);
    assert.ok(await visitor.checkbox.isChecked());
    assert.deepEqual(paths.filter((path) => /puzzle|media/.test(path)), []);
    assert.deepEqual(await page.context().cookies(), []);
    assert.equal(await page.evaluate(() => localStorage.length + sessionStorage.length), 0);
    await until("the workers to end", () => !page.workers().length);
  });

  for (const [rung, policy, onPage] of [
    ["WebAssembly in workers", FAST, 0],
    ["WebAssembly on the page's thread", { wasm: true }, 1],
    ["plain JavaScript in workers", { workers: true }, 0],
    ["plain JavaScript on the page's thread, under the four directives", {}, 0],
  ]) {
    it(`is done by ${rung}`, async (test) => {
      const visitor = await newVisitor(test, { refusals: policy === FAST ? undefined : REFUSALS });
      const { page } = visitor;
      let workers = 0;
      page.on("worker", () => workers++);
      await countInstances(page);
      await page.goto(formPage("", allowed, policy));
      await assertPassed(visitor, allowed);
      assert.equal(visitor.sent("/v1/challenges").length, 1);
      assert.equal(await page.evaluate("instances"), onPage);
      assert.equal(workers, policy.workers ? await page.evaluate("Math.min(navigator.hardwareConcurrency, 8)") : 0);
    });
  }

  it("an invisible site works under the four directives too", async (test) => {
    const invisible = await workSite({ mode: "invisible" });
    await assertPassed(await visit(test, formPage("", invisible), { refusals: REFUSALS }), invisible);
  });

  it("behind the site's own proxy, workers need no change to the policy", async (test) => {
    const visitor = await newVisitor(test);
    const worker = visitor.page.waitForEvent("worker");
    await visitor.page.goto(site.page(`<script src="${SUB_PATH}/widget.js"></script>${container("", allowed)}`));
    assert.equal((await worker).url(), `${site.origin}${SUB_PATH}/widget/worker.js`);
    await assertPassed(visitor, allowed);
  });

  it("a browser with no JIT gets three passes by the fallback, and then a puzzle", async (test) => {
    const managed = await workSite({ pool: "work" });
    const visitor = await jitlessVisitor(test, { refusals: REFUSALS });
    // On a secure page the proofs take less of the tests' time.
    const url = formPage("", managed).replace(SITE_HOST, "127.0.0.1");
    for (let passes = 0; passes < 3; passes++) {
      await visitor.page.goto(url);
      await assertPassed(visitor, managed);
      const { fallback, proof } = visitor.sent("/v1/challenges").at(-1);
      assert.ok(fallback && proof);
    }
    await visitor.page.goto(url);
    await visitor.settled();
    assert.equal((await service.verify(managed.secret, await visitor.pass())).success, true);
  });

  it("work that would take a device too long gives way to the fallback", async (test) => {
    const managed = await workSite();
    const visitor = await newVisitor(test);
    await prolong(visitor, 1e8);
    await visitor.page.goto(formPage("", managed, FAST));
    await assertPassed(visitor, managed);
    assert.ok(visitor.sent("/v1/challenges").at(-1).fallback);
  });

  it("expired work is replaced without a word, and an answer that was not graded is sent again", async (test) => {
    const visitor = await newVisitor(test);
    const { page } = visitor;
    const refusals = [[410, "expired"], [503, "unavailable"]];
    await page.route("**/v1/answers", (route) => {
      const [status, code] = refusals.shift();
      return route.fulfill({ status, json: { code } });
    }, { times: 2 });
    await page.goto(formPage('data-execution="execute"', allowed, FAST));
    await visitor.checkbox.click();
    await visitor.sees("busy");
    await visitor.button("Try again").click();
    await assertPassed(visitor, allowed);
    const [expired, ungraded, graded] = visitor.sent("/v1/answers");
    assert.notEqual(expired.challenge, ungraded.challenge);
    assert.deepEqual(graded, ungraded);
  });

  it("a page that loses its pass earns another by itself", async (test) => {
    const visitor = await visit(test, formPage("", allowed, FAST));
    await assertPassed(visitor, allowed);
    await visitor.page.evaluate("document.forms[0].replaceWith(document.forms[0].cloneNode(true))");
    await assertPassed(visitor, allowed);
  });

  it("a tab in the background starts only once it is seen", async (test) => {
    const visitor = await newVisitor(test);
    const { page } = visitor;
    await page.clock.install();
    await page.addInitScript(() => Object.defineProperty(document, "hidden", { value: true, writable: true }));
    await page.goto(formPage("", allowed, FAST));
    await page.clock.runFor(5000);
    assert.deepEqual(visitor.requests, []);
    await page.evaluate("document.hidden = false, document.dispatchEvent(new Event('visibilitychange'))");
    await assertPassed(visitor, allowed);
  });

  it("a widget with no checkbox waits for execute", async (test) => {
    const visitor = await newVisitor(test);
    await visitor.page.clock.install();
    await visitor.page.goto(formPage('data-size="invisible"', allowed, FAST));
    await visitor.page.clock.runFor(5000);
    assert.deepEqual(visitor.requests, []);
    assert.equal(await visitor.page.evaluate("stockade.execute()"), await visitor.held());
  });

  it("a sitekey and other values are read without the spaces that pasting puts around them", async (test) => {
    const pasted = { sitekey: ` ${allowed.sitekey}\n` };
    const visitor = await visit(test, formPage('data-action=" pay " data-theme="dark " data-execution=" render"', pasted, FAST));
    const { success, action } = await service.verify(allowed.secret, await visitor.held());
    assert.deepEqual([success, action, await visitor.page.locator(".dark").count()], [true, "pay", 1]);

    await visitor.page.goto(formPage("", { sitekey: `${allowed.sitekey}x` }, FAST));
    await visitor.checkbox.click();
    await visitor.sees("not set up correctly");
  });

  it("a denial is explained", async (test) => {
    const visitor = await visit(test, formPage("", await workSite({ then: "deny" })));
    await visitor.checkbox.click();
    await visitor.sees("does not accept requests from here");
    await assertAccessible(visitor.page);
  });
});

describe("a puzzle after work", () => {
  it("waits for the visitor's click, and loads no picture before it", async (test) => {
    const visitor = await visit(test, formPage("", risky, FAST), { by: "keyboard" });
    await visitor.page.getByRole("status").getByText("Tick the box to continue.").waitFor();
    await assertAccessible(visitor.page);
    assert.equal(await visitor.dialog.count(), 0);
    assert.deepEqual(visitor.sent("/v1/media"), []);
    assert.equal((await service.verify(risky.secret, await visitor.pass())).success, true);
    assert.equal(visitor.sent("/v1/challenges").length, 1);
  });

  it("brings a hidden box into view, since a site that started the work waits for its pass", async (test) => {
    const visitor = await visit(test, formPage('data-size="invisible" data-execution="render"', risky, FAST));
    assert.equal((await service.verify(risky.secret, await visitor.pass())).success, true);
    await visitor.page.evaluate("stockade.reset(), stockade.execute(), 0");
    await visitor.puzzle();
    assert.equal(await visitor.page.locator(".anchor").isVisible(), false);
  });

  it("offers long work, which needs neither sight nor hearing and goes on with the dialog closed", async (test) => {
    const visitor = await visit(test, formPage("", risky, FAST), { by: "keyboard" });
    const { page } = visitor;
    await visitor.open();
    const wait = visitor.button("Wait instead of solving a puzzle");
    await prolong(visitor, 1e7, { expires_in: 1e6 });
    await visitor.press(wait);
    await visitor.dialog.getByRole("alert").getByText("longer check").waitFor();
    await visitor.dialog.getByRole("progressbar").waitFor();
    await assertAccessible(page);
    await visitor.press(visitor.button("Back to the puzzle"));
    await visitor.puzzle();

    const held = new Promise((resolve) => page.route("**/v1/answers", resolve, { times: 1 }));
    await visitor.press(wait);
    const answer = await held;
    await page.keyboard.press("Escape");
    await answer.continue();
    await assertPassed(visitor, risky);
    assert.equal(visitor.sent("/v1/challenges").at(-1).long_work, true);
  });

  it("shows long work's progress, keeps the page alive, and ends the workers with the widget", async (test) => {
    const visitor = await visit(test, formPage("", risky, FAST));
    const { page } = visitor;
    await visitor.open();
    await prolong(visitor, 250_000, { expires_in: 1e6 });
    await visitor.button("Wait instead of solving a puzzle").click();
    await visitor.button("Close").click();
    const meter = page.getByRole("progressbar", { name: "Checking…" });
    const first = Number(await meter.getAttribute("aria-valuenow"));
    await until("more progress", async () => Number(await meter.getAttribute("aria-valuenow")) > first);
    await assertAccessible(page);
    await page.evaluate("stockade.remove()");
    await until("the workers to end", () => !page.workers().length);
    assert.equal(visitor.sent("/v1/answers").length, 1);
  });

  it("does not offer long work where the site has turned it off", async (test) => {
    const strict = await workSite({ then: "puzzle", flags: ["--no-long-work"] });
    const visitor = await visit(test, formPage("", strict, FAST));
    await visitor.open();
    assert.equal(await visitor.button("Wait instead of solving a puzzle").count(), 0);
  });
});
