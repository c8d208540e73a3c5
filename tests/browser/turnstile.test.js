// Turnstile's options, callbacks, error codes and test keys.

import assert from "node:assert/strict";
import { describe, it } from "node:test";

import { FAST, container, keys, newVisitor, scriptTag, service, site, workSite } from "./harness/index.js";
import { RECORDER, called, calls } from "./harness/recorder.js";

const [PASSES, PASSES_UNSEEN, FAILS, INTERACTS] = ["1x00000000000000000000AA", "1x00000000000000000000BB", "2x00000000000000000000AB", "3x00000000000000000000FF"]
  .map((sitekey) => ({ sitekey }));
const DUMMY = "XXXX.DUMMY.TOKEN.XXXX";
const CALLBACKS = Object.entries({
  "": "passed", "error-": "failed", "expired-": "expired", "timeout-": "timedOut",
  "before-interactive-": "before", "after-interactive-": "after", "unsupported-": "unsupported",
}).map(([option, name]) => `data-${option}callback="${name}"`).join(" ");

const [managed, risky] = await Promise.all([workSite({ then: "allow" }), workSite({ then: "puzzle" })]);

/** A visitor at a Turnstile form, whose clock the test can move. */
async function open(test, key, attributes = "", prepare = () => {}) {
  const visitor = await newVisitor(test);
  await visitor.page.clock.install();
  await prepare(visitor.page);
  const form = `<form>${container(`${attributes} ${CALLBACKS}`, key, "cf-turnstile")}</form>`;
  await visitor.page.goto(site.page(RECORDER + scriptTag("/turnstile/v0/api.js") + form, FAST));
  return visitor;
}

/** Moves the page's clock on, and checks that the widget has asked for nothing meanwhile. */
async function assertRests(visitor, milliseconds = 60_000) {
  const before = visitor.requests.length;
  await visitor.page.clock.runFor(milliseconds);
  await visitor.page.evaluate((url) => fetch(url), `${service.url}/widget.js`);
  assert.equal(visitor.requests.length, before);
}

describe("Turnstile", { concurrency: 2 }, () => {
  it("the passing test keys give the dummy token by themselves, one with no widget on show", async (test) => {
    for (const [key, shown] of [[PASSES, 1], [PASSES_UNSEEN, 0]]) {
      const visitor = await open(test, key);
      assert.deepEqual(await called(visitor.page, "passed"), [DUMMY]);
      assert.equal(await visitor.checkbox.count(), shown);
    }
    const verdict = await service.verify("1x0000000000000000000000000000000AA", DUMMY, "/turnstile/v0/siteverify");
    assert.equal(verdict.success, true);
  });

  it("interaction-only shows the box only when it has to be ticked, between the two callbacks", async (test) => {
    const unseen = await open(test, PASSES, 'data-appearance="interaction-only"');
    await called(unseen.page, "passed");
    assert.deepEqual([await unseen.checkbox.count(), await calls(unseen.page, "before")], [0, []]);

    const { page, checkbox } = await open(test, INTERACTS, 'data-appearance="interaction-only"');
    await called(page, "before");
    await checkbox.click();
    await called(page, "passed");
    assert.deepEqual(await page.evaluate("events"), [["before"], ["after"], ["passed", DUMMY]]);
  });

  it("execution and appearance `execute` wait for the call, again after a reset", async (test) => {
    const visitor = await open(test, PASSES, 'data-execution="execute" data-appearance="execute"');
    for (const nth of [1, 2]) {
      await assertRests(visitor);
      assert.equal(await visitor.checkbox.count(), 0);
      await visitor.page.evaluate("turnstile.execute('.cf-turnstile')");
      await called(visitor.page, "passed", nth);
      assert.ok(await visitor.checkbox.isChecked());
      await visitor.page.evaluate("turnstile.reset()");
    }
  });

  it("a failure is tried again after retry-interval, and not with retry `never`", async (test) => {
    const visitor = await open(test, FAILS, 'data-retry-interval="600000"');
    assert.deepEqual(await called(visitor.page, "failed"), ["600010", "challenge-failed"]);
    await visitor.page.getByRole("status").getByText("did not succeed").waitFor();
    await assertRests(visitor);
    await visitor.page.clock.fastForward(540_000);
    await called(visitor.page, "failed", 2);

    const never = await open(test, FAILS, 'data-retry="never"');
    await called(never.page, "failed");
    await assertRests(never);
    await never.page.evaluate("turnstile.reset()");
    await called(never.page, "failed", 2);
  });

  it("an outage is tried again by default", async (test) => {
    const refuse = (route) => route.fulfill({ status: 503, json: { code: "unavailable" } });
    const { page } = await open(test, PASSES, "", (page) => page.route("**/v1/challenges", refuse, { times: 1 }));
    assert.deepEqual(await called(page, "failed"), ["300010", "unavailable"]);
    await page.clock.fastForward(8000);
    await called(page, "passed");
  });

  it("a site that resets on every error does not ask in a tight loop", async (test) => {
    const visitor = await open(test, { sitekey: "mistyped" });
    const { page } = visitor;
    await called(page, "failed");
    await page.clock.pauseAt((await page.evaluate("Date.now()")) + 60_000);
    await page.evaluate("failed = () => (events.push(['again']), turnstile.reset()), turnstile.reset()");
    await page.clock.runFor(1);
    await called(page, "again");
    await assertRests(visitor, 1500);
    await page.clock.runFor(1000);
    await called(page, "again", 2);
  });

  it("refresh-expired renews the pass, asks the visitor to, or leaves it to the site", async (test) => {
    for (const choice of ["auto", "manual", "never"]) {
      const visitor = await open(test, PASSES, `data-refresh-expired="${choice}" data-appearance="interaction-only"`);
      await called(visitor.page, "passed");
      await visitor.page.clock.fastForward("10:00");
      await called(visitor.page, "expired");
      if (choice !== "auto") await assertRests(visitor);
      assert.equal(await visitor.checkbox.count(), choice === "manual" ? 1 : 0);
      if (choice === "manual") await visitor.checkbox.click();
      if (choice === "never") await visitor.page.evaluate("turnstile.reset()");
      await called(visitor.page, "passed", 2);
    }
  });

  it("refresh-timeout does the same for a puzzle that was never opened", async (test) => {
    for (const choice of ["auto", "manual", "never"]) {
      const visitor = await open(test, risky, `data-refresh-timeout="${choice}"`);
      await called(visitor.page, "before");
      const renewed = choice === "auto" && visitor.page.waitForRequest("**/v1/challenges");
      await visitor.page.clock.fastForward("10:00");
      await called(visitor.page, "timedOut");
      await (renewed || assertRests(visitor));
      assert.equal(await visitor.page.getByText("The check has expired").count(), choice === "manual" ? 1 : 0);
    }
  });

  it("each mistake has Turnstile's code, and is not tried again", async (test) => {
    const elsewhere = await service.addSite("--host", "elsewhere.test");
    for (const [code, key, attributes] of [
      ["110100", { sitekey: "mistyped" }],
      ["110200", elsewhere],
      ["110420", managed, 'data-action="two words"'],
      ["110430", managed, 'data-cdata="two words"'],
    ]) {
      const visitor = await open(test, key, attributes);
      assert.equal((await called(visitor.page, "failed"))[0], code);
      await assertRests(visitor);
    }
  });

  it("a browser that is too old says so, and calls unsupported-callback", async (test) => {
    const age = (page) => page.addInitScript(() => delete Document.prototype.adoptedStyleSheets);
    const { page } = await open(test, PASSES, "", age);
    await page.getByText("This browser is too old").waitFor();
    assert.deepEqual(await page.evaluate("events"), [["unsupported"]]);
  });

  it("on a puzzle site the box waits for a click", async (test) => {
    const visitor = await open(test, keys.shop);
    await visitor.settled();
    await assertRests(visitor);
    assert.deepEqual([await visitor.pass()], await called(visitor.page, "passed"));
  });
});
