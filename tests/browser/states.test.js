import assert from "node:assert/strict";
import { describe, it } from "node:test";

import { assertAccessible, formPage, keys, newVisitor, service, until, visit } from "./harness/index.js";

const HOUR = 3_600_000;

/** Answers the page's next request to `path` with a problem document. */
const refuseOnce = (page, path, status, json) =>
  page.route(`**${path}`, (route) => route.fulfill({ status, json }), { times: 1 });

const field = (page) => page.locator("[name=stockade-response]").inputValue();

describe("states", { concurrency: 2 }, () => {
  it("nothing is taken until the visitor engages, and a closed puzzle is kept", async (test) => {
    const visitor = await visit(test, formPage());
    const { page } = visitor;
    await page.getByRole("checkbox", { name: "I am human" }).hover();
    await assertAccessible(page, "idle");
    await visitor.settled();
    assert.deepEqual(visitor.requests, [{ path: "/v1/challenges", body: { sitekey: keys.shop.sitekey, passive: true } }]);
    assert.deepEqual(visitor.challenges, []);

    const first = await visitor.open();
    await page.keyboard.press("Escape");
    await visitor.dialog.waitFor({ state: "hidden" });
    assert.equal(await visitor.open(), first);
    await visitor.button("New puzzle").click();
    await until("another puzzle", async () => (await visitor.puzzle()) !== first);

    assert.equal(await visitor.solve(), await field(page));
    assert.ok(await visitor.checkbox.isChecked());
    await assertAccessible(page, "passed");
    assert.deepEqual(await page.context().cookies(), []);
    assert.equal(await page.evaluate(() => localStorage.length + sessionStorage.length), 0);
  });

  it("progress shows through the rounds", async (test) => {
    const visitor = await visit(test, formPage("", keys.twoOfThree));
    await visitor.open();
    await visitor.sees("Round 1 of 3");
    assert.equal(await visitor.button("Audio puzzle").count(), 0);
    await visitor.fail();
    await visitor.sees("Round 2 of 3");
    await visitor.enter(await visitor.puzzle());
    await visitor.submit();
    await visitor.sees("Round 3 of 3");
    assert.equal(await visitor.dialog.locator(".won").count(), 1);
    await assertAccessible(visitor.page);
    await visitor.solve();
  });

  it("a failure offers another try, and the site's next pool", async (test) => {
    const visitor = await visit(test, formPage());
    await visitor.open();
    await visitor.fail();
    await visitor.sees("not quite right");
    await assertAccessible(visitor.page);
    await visitor.button("Try again").click();
    const { next_pool } = await visitor.fail();
    await visitor.button("Try another kind of puzzle").click();
    assert.equal((await visitor.puzzle()).kind, next_pool);
  });

  for (const offset of [-HOUR, HOUR]) {
    it(`puzzles and passes last their time with the clock ${offset / HOUR} h off`, async (test) => {
      const visitor = await newVisitor(test);
      const { page } = visitor;
      await page.clock.install({ time: Date.now() + offset });
      await page.goto(formPage());
      await page.clock.fastForward(1000 * (await visitor.open()).expires_in);
      await visitor.sees("This puzzle has expired");
      await visitor.button("New puzzle").click();
      await visitor.enter(await visitor.puzzle());
      const { token, expires_in } = await visitor.submit();
      await page.clock.fastForward(500 * expires_in);
      assert.equal(await field(page), token);
      await page.clock.fastForward(500 * expires_in);
      await page.getByText("The check has expired").waitFor();
      assert.equal(await field(page), "");
      await assertAccessible(page);
      await visitor.open();
    });
  }

  it("a puzzle that the service no longer holds reads as expired", async (test) => {
    const visitor = await visit(test, formPage());
    const { challenge } = await visitor.open();
    await service.post("/v1/answers", { challenge, answer: { clicks: [[1, 1]] } });
    await visitor.fail();
    await visitor.sees("This puzzle has expired");
    await assertAccessible(visitor.page);
  });

  it("offline says so, and carries on when the network is back", async (test) => {
    const visitor = await visit(test, formPage());
    await visitor.settled();
    await visitor.page.context().setOffline(true);
    await visitor.checkbox.click();
    await visitor.sees("offline");
    await assertAccessible(visitor.page);
    await visitor.page.route("**/v1/media/*", (route) => route.abort(), { times: 1 });
    const lost = visitor.page.waitForEvent("requestfailed", (request) => /media/.test(request.url()));
    await visitor.page.context().setOffline(false);
    await lost;
    await visitor.button("Try again").click();
    await visitor.solve();
    assert.equal(visitor.challenges.length, 1);
  });

  it("busy holds the retry back for as long as asked, and loses no answer", async (test) => {
    const visitor = await newVisitor(test);
    const { page } = visitor;
    await page.clock.install();
    await page.goto(formPage());
    await visitor.settled();
    await refuseOnce(page, "/v1/challenges", 429, { code: "rate-limited", retry_after: 20 });
    await visitor.checkbox.click();
    await visitor.sees("busy");
    assert.ok(await visitor.button("Try again").isDisabled());
    await assertAccessible(page);
    await page.clock.runFor(20_000);
    await visitor.button("Try again").click();

    await visitor.enter(await visitor.puzzle());
    await refuseOnce(page, "/v1/answers", 503, { code: "unavailable" });
    await visitor.submit();
    await visitor.sees("busy");
    assert.equal((await visitor.submit()).status, "passed");
  });

  it("a wrong sitekey is explained", async (test) => {
    const visitor = await visit(test, formPage("", { sitekey: "mistyped" }));
    await visitor.checkbox.click();
    await visitor.sees("not set up correctly");
    await assertAccessible(visitor.page);
  });

  it("a host that the site does not list is explained, and not taken for a lost connection", async (test) => {
    const elsewhere = await service.addSite("--host", "elsewhere.test", "--pool", "flip");
    const visitor = await newVisitor(test);
    const logged = visitor.page.waitForEvent("console", (message) => message.text().startsWith("Stockade"));
    await visitor.page.goto(formPage("", elsewhere));
    await visitor.checkbox.click();
    await visitor.sees("not set up correctly");
    assert.match((await logged).text(), /is shop\.test one of the site's hosts/);
  });

  it("one lost request for a puzzle is made again without a word", async (test) => {
    const visitor = await visit(test, formPage());
    await visitor.settled();
    await visitor.page.route("**/v1/challenges", (route) => route.abort(), { times: 1 });
    await visitor.open();
    assert.equal(visitor.sent("/v1/challenges").filter(({ passive }) => !passive).length, 2);
  });

  it("the puzzles' module is asked for again after it has failed to load", async (test) => {
    const visitor = await visit(test, formPage());
    await visitor.page.route("**/widget/puzzle.js*", (route) => route.abort());
    await visitor.checkbox.click();
    await visitor.sees("offline");
    await visitor.page.unrouteAll();
    await visitor.button("Try again").click();
    await visitor.solve();
  });

  it("test sites pass and fail with no puzzle", async (test) => {
    const visitor = await visit(test, formPage("", keys.passing));
    await visitor.checkbox.click();
    const token = await until("the pass", () => field(visitor.page));
    assert.equal((await service.verify(keys.passing.secret, token)).success, true);
    await visitor.page.goto(formPage("", keys.failing));
    await visitor.checkbox.click();
    await visitor.sees("not quite right");
    assert.equal(await field(visitor.page), "");
  });
});
