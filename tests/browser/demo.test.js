import assert from "node:assert/strict";
import { describe, it } from "node:test";

import { KINDS, assertAccessible, newVisitor, service, visit } from "./harness/index.js";

describe("/demo", () => {
  it("passes by itself, with WebAssembly in workers, and the server accepts the pass once", async (test) => {
    const visitor = await newVisitor(test);
    const { page } = visitor;
    const worker = page.waitForEvent("worker");
    await page.goto(`${service.url}/demo`);
    assert.equal((await worker).url(), `${service.url}/widget/worker.js`);
    await page.getByText("the server accepted the pass").waitFor();
    assert.deepEqual(new Set(visitor.challenges.map(({ kind }) => kind)), new Set(["work"]));
    assert.match(await page.locator("#reply").innerText(), /"success": true/);
    await assertAccessible(page);
    await page.getByRole("button", { name: "Reuse the pass" }).click();
    await page.getByText("The server refused the pass").waitFor();
  });

  it("offers every kind and a snippet to paste, and fits a small dark screen", async (test) => {
    const viewport = { width: 320, height: 640 };
    const visitor = await visit(test, `${service.url}/demo`, { viewport, colorScheme: "dark" });
    const { page } = visitor;
    await page.locator("[value=audio]").waitFor();
    const offered = await page.getByRole("radio").evaluateAll((all) => all.map(({ value }) => value));
    assert.deepEqual(offered.toSorted(), [...KINDS, "none"].toSorted());
    const sitekey = await page.locator(".stockade").getAttribute("data-sitekey");
    assert.equal(
      await page.locator("#snippet").innerText(),
      `<script src="${service.url}/widget.js" async defer></script>\n` +
        `<div class="stockade" data-sitekey="${sitekey}"></div>`,
    );
    assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), 320);
    await assertAccessible(page);
  });

  it("plays every kind", async (test) => {
    // So many quick attempts from one client would raise the work to many seconds each.
    await service.cli("site", "set", "demo", "--rounds", "1", "--unmetered");
    const visitor = await visit(test, `${service.url}/demo`);
    const { page } = visitor;
    await page.getByText("the server accepted the pass").waitFor();
    for (const kind of KINDS.toReversed()) {
      await page.locator(`[value=${kind}]`).check();
      await page.locator("#widget:not([inert])").waitFor();
      assert.equal((await visitor.open()).kind, kind);
      await visitor.solve();
      await page.getByText("the server accepted the pass").waitFor();
    }
  });
});
