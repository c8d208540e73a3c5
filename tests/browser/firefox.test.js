// The widget's main paths in Firefox. Playwright drives only its own build, so these use Puppeteer.

import assert from "node:assert/strict";
import { after, before, describe, it } from "node:test";

import { startFirefox } from "./harness/firefox.js";
import { FAST, container, formPage, keys, scriptTag, service, site, until, workSite } from "./harness/index.js";
import { PATIENCE } from "./harness/process.js";

const [allowed, risky, invisible] = await Promise.all(
  [{ then: "allow" }, { then: "puzzle" }, { mode: "invisible" }].map(workSite),
);
let firefox;

/** Runs before the page's scripts: notes the service's replies, the workers started and any error. */
function observe() {
  const { fetch, Worker } = window;
  const seen = (window.seen = { replies: [], workers: 0, errors: [] });
  window.fetch = async (...args) => {
    const reply = await fetch(...args);
    if (/\/v1\//.test(reply.url)) seen.replies.push(await reply.clone().json().catch(() => ({})));
    return reply;
  };
  window.Worker = class extends Worker {
    constructor(url) {
      super(url);
      this.addEventListener("message", () => seen.workers++, { once: true });
    }
  };
  addEventListener("error", ({ message }) => seen.errors.push(message));
  addEventListener("unhandledrejection", ({ reason }) => seen.errors.push(`${reason}`));
}

async function open(test, url) {
  const page = await firefox.newPage();
  page.setDefaultTimeout(PATIENCE);
  test.after(async () => {
    const errors = await page.evaluate("seen.errors");
    await page.close();
    assert.deepEqual(errors, []);
  });
  await page.evaluateOnNewDocument(observe);
  await page.goto(url);
  return page;
}

/** The widget is in a shadow root, which `>>>` enters. */
const find = (page, selector) => until(selector, () => page.$(`>>> ${selector}`));
const sent = (page, name = "stockade-response") => page.evaluate(`new FormData(document.forms[0]).get("${name}")`);

async function assertPassed(page, { secret }, name) {
  assert.equal((await service.verify(secret, await until("the pass", () => sent(page, name)))).success, true);
}

/** Ticks the box, and answers each round with the mouse and the keyboard. */
async function solve(page) {
  await (await find(page, ".check")).click();
  for (let verdict; verdict?.status !== "passed"; ) {
    const picture = await find(page, "[data-state=idle] dialog[open] img");
    const replies = await page.evaluate("seen.replies");
    const challenge = replies.at(-1).next ?? replies.at(-1);
    const { clicks = [], text, choice, pairs = [], angles = [], point } = await service.reveal(challenge.challenge);
    const box = await picture.boundingBox();
    const scale = box.width / challenge.media[0].width;
    const onScreen = ([x, y]) => [box.x + x * scale, box.y + y * scale];
    for (const click of clicks) await page.mouse.click(...onScreen(click));
    for (const [index, angle] of angles.entries()) {
      const [[x, y, side], radians] = [challenge.regions[index], (-angle * Math.PI) / 180];
      await page.mouse.click(...onScreen([x + side / 2 + 60 * Math.sin(radians), y + side / 2 - 60 * Math.cos(radians)]));
    }
    if (point) {
      const [x, y, width, height] = challenge.regions[0];
      await page.mouse.move(...onScreen([x + width / 2, y + height / 2]));
      await page.mouse.down();
      await page.mouse.move(...onScreen(point), { steps: 3 });
      await page.mouse.up();
    }
    for (const index of pairs.flat()) await (await page.$$(">>> .region"))[index].click();
    if (choice !== undefined) await (await page.$$(">>> [type=radio]"))[choice].click();
    if (text) await page.keyboard.type(text);
    await (await find(page, ".primary")).click();
    verdict = await until("the verdict", () => page.evaluate(`seen.replies[${replies.length}]`));
    assert.notEqual(verdict.status, "failed");
  }
}

describe("Firefox", () => {
  before(async () => (firefox = await startFirefox()));
  after(() => firefox.close());

  it("a managed site passes by itself, in workers", async (test) => {
    const page = await open(test, formPage("", allowed, FAST));
    await assertPassed(page, allowed);
    assert.equal(await page.evaluate("seen.workers"), await page.evaluate("Math.min(navigator.hardwareConcurrency, 8)"));
  });

  it("a managed site passes under the four directives", async (test) => {
    const page = await open(test, formPage("", allowed));
    await assertPassed(page, allowed);
    assert.equal(await page.evaluate("seen.workers"), 0);
  });

  it("a puzzle follows the work at high risk", async (test) => {
    const page = await open(test, formPage("", risky, FAST));
    await solve(page);
    await assertPassed(page, risky);
  });

  for (const pool of ["flip", "collage", "anomaly", "match", "rotate", "slide"]) {
    it(`a puzzle site's ${pool} is solved`, async (test) => {
      const page = await open(test, formPage(`data-pool="${pool}"`));
      await solve(page);
      await assertPassed(page, keys.shop);
    });
  }

  it("a form that is inserted, cloned or reset holds a live pass", async (test) => {
    const page = await open(test, site.page(scriptTag("/turnstile/v0/api.js"), { strict: false }));
    const assertRenewed = async (spent) => {
      await until("another pass", async () => (await sent(page, "cf-turnstile-response")) !== spent);
      await assertPassed(page, allowed, "cf-turnstile-response");
      return sent(page, "cf-turnstile-response");
    };
    const insert = `document.body.innerHTML = '<form>${container("", allowed, "cf-turnstile")}</form>'`;
    let spent;
    for (const change of [insert, "document.forms[0].replaceWith(document.forms[0].cloneNode(true))", "document.forms[0].reset()"]) {
      await page.evaluate(change);
      spent = await assertRenewed(spent);
    }
  });

  it("a page that the Back button restores from the cache drops its pass", async (test) => {
    const page = await open(test, formPage("", allowed, FAST));
    await assertPassed(page, allowed);
    const spent = await sent(page);
    await page.evaluate("addEventListener('pageshow', ({ persisted }) => (window.restored = persisted))");
    await page.goto(site.page("Thank you"));
    await page.evaluate("history.back()");
    await until("the cached page", () => page.evaluate("window.restored").catch(() => false));
    assert.notEqual(await sent(page), spent);
    await assertPassed(page, allowed);
  });

  it("reCAPTCHA v3 gives a scored pass", async (test) => {
    const page = await open(test, site.page(scriptTag(`/recaptcha/api.js?render=${invisible.sitekey}`), FAST));
    const token = await page.evaluate(`grecaptcha.execute("${invisible.sitekey}", { action: "login" })`);
    const { success, action, score } = await service.verify(invisible.secret, token, "/recaptcha/api/siteverify");
    assert.deepEqual([success, action, score], [true, "login", 0.9]);
  });
});
