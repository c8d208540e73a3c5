// The SHA-256 proof that the service asks of a client past its allowance.

import assert from "node:assert/strict";
import { createHash } from "node:crypto";
import { describe, it } from "node:test";

import * as harness from "./harness/index.js";
import { SUB_PATH } from "./harness/site.js";

const { ALLOWANCE, SITE_HOST, addLightPool, assertAccessible, container, formPage, jitlessVisitor, keys } = harness;
const { newVisitor, service, site, until, visit, workSite } = harness;

/** Their first 22-bit nonces come after about 100,000 and 15,000 tries, where the mean is four million. */
const [SALT, SOONER_SALT] = ["00112233445566778899aabbccdd000e", "00112233445566778899aabbccdd0141"];
/** No nonce is ever enough for this many bits, so whatever follows happens while the widget hashes. */
const ENDLESS = 33;
/** An endless proof makes the widget try for workers, which these pages allow. */
const proofPage = () => formPage("", keys.shop, { workers: true });

/** Answers the page's next request for a challenge with a demand for a proof. */
function demand({ page }, proof) {
  const json = { code: "proof-required", proof: { puzzle: "p", salt: SALT, ...proof } };
  return page.route("**/v1/challenges", (route) => route.fulfill({ status: 429, json }), { times: 1 });
}

async function zeroBits(visitor, salt = SALT) {
  const { proof } = await until("the proof", () => visitor.sent("/v1/challenges").find(({ proof }) => proof));
  return Math.clz32(createHash("sha256").update(salt + proof.nonce).digest().readUint32BE());
}

describe("proofs", () => {
  it("the page stays alive and shows progress during a proof, and a reset ends it", async (test) => {
    const visitor = await visit(test, proofPage());
    const { page } = visitor;
    await visitor.settled();
    await demand(visitor, { bits: ENDLESS });
    await visitor.checkbox.click();
    await page.getByRole("progressbar", { name: "Checking…" }).waitFor();
    await until("the workers", () => page.workers().length);
    await assertAccessible(page, "working");
    await page.evaluate(() => window.stockade.reset());
    await until("the workers to end", () => !page.workers().length);
    assert.equal(await page.getByRole("progressbar").count(), 0);

    await until("another passive request", () => visitor.declined > 1);
    await demand(visitor, { bits: 16 });
    await visitor.checkbox.click();
    assert.ok((await zeroBits(visitor)) >= 16);
  });

  it("a proof lasts as long as the service says, and any number of expired ones are replaced", async (test) => {
    const visitor = await newVisitor(test);
    const { page } = visitor;
    await page.clock.install();
    await page.goto(proofPage());
    await visitor.settled();
    const skip = async (seconds) => page.clock.setSystemTime((await page.evaluate("Date.now()")) + seconds * 1000);
    const asked = () => visitor.sent("/v1/challenges").length - 1;
    for (let demands = 0; demands < 4; demands++) await demand(visitor, { bits: ENDLESS, expires_in: 3000 });
    await visitor.checkbox.click();
    await page.getByRole("progressbar").waitFor();
    await skip(2000);
    await assertAccessible(page);
    assert.equal(asked(), 1);
    await until("four demands to expire", async () => {
      await skip(3000);
      return asked() > 4;
    });
    await page.locator("dialog[open] :is(img, .notice.expired)").waitFor();
    assert.equal(await page.locator(".notice.busy").count(), 0);
  });

  it("a visitor past the allowance gets through, with no policy violation", async (test) => {
    // An address of its own, named through the site's proxy, leaves the other tests their allowance.
    const headers = { "x-forwarded-for": "192.0.2.1" };
    // A larger pool would ask for proofs because it is draining.
    await addLightPool("drained", 96);
    const body = JSON.stringify({ sitekey: (await workSite({ pool: "drained" })).sitekey, passive: true });
    for (let asked = 0, status; status !== 429; asked++) {
      assert.ok(asked < 2 * ALLOWANCE, "the service never asked for a proof");
      ({ status } = await fetch(`${service.url}/v1/challenges`, { method: "POST", headers, body }));
    }
    const form = `<script src="${SUB_PATH}/widget.js"></script>${container("", keys.metered)}`;
    const visitor = await visit(test, site.page(form), { extraHTTPHeaders: headers });
    assert.equal(await visitor.page.evaluate(() => isSecureContext), false);
    await visitor.pass();
    assert.ok(visitor.sent("/v1/challenges").at(-1).proof.nonce);
  });

  for (const [where, host, salt] of [["a secure page", "127.0.0.1", SALT], ["plain http", SITE_HOST, SOONER_SALT]]) {
    it(`a browser with no JIT finds a 22-bit proof on ${where}`, async (test) => {
      const visitor = await jitlessVisitor(test);
      await visitor.page.goto(proofPage().replace(SITE_HOST, host));
      await visitor.settled();
      await demand(visitor, { salt, bits: 22, expires_in: 3000 });
      await visitor.checkbox.click();
      assert.ok((await zeroBits(visitor, salt)) >= 22);
    });
  }
});
