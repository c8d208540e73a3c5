// Every page here is on another origin than the service, under a strict Content-Security-Policy.

import assert from "node:assert/strict";
import { readFileSync, readdirSync } from "node:fs";
import { describe, it } from "node:test";
import { gzipSync } from "node:zlib";

import * as harness from "./harness/index.js";
import { SUB_PATH } from "./harness/site.js";

const { KINDS, SITE_HOST, container, formPage, keys, newVisitor, scriptTag, service, site, visit } = harness;

const FOLDER = new URL("../../web/widget/lang/", import.meta.url);
const TRANSLATIONS = readdirSync(FOLDER).filter((name) => name !== "en.json");
const download = async (path) => (await fetch(service.url + path)).text();

describe("embedding", { concurrency: 2 }, () => {
  it("the first load, which is the script and any one language, comes to at most 15 kB gzipped", async (test) => {
    const visitor = await visit(test, formPage('data-hl="hi"'));
    await visitor.settled();
    const loaded = await visitor.page.evaluate(() => performance.getEntriesByType("resource").map(({ name }) => name));
    const files = loaded.map((url) => url.replace(service.url, "")).filter((path) => path.startsWith("/widget"));
    assert.deepEqual(files, ["/widget.js", "/widget/lang/first/hi.json"]);
    const script = gzipSync(await download("/widget.js")).length;
    for (const name of TRANSLATIONS) {
      const total = script + gzipSync(await download(`/widget/lang/first/${name}`)).length;
      assert.ok(total <= 15_000, `${name}: ${total} bytes`);
    }
  });

  it("the solver, with its worker and its WebAssembly, comes to at most 15 kB gzipped", async () => {
    let total = 0;
    for (const name of ["solver.js", "worker.js", "argon2id.wasm"]) {
      const reply = await fetch(`${service.url}/widget/${name}`);
      assert.equal(reply.status, 200);
      total += gzipSync(await reply.arrayBuffer()).length;
    }
    assert.ok(total <= 15_000, `${total} bytes`);
  });

  it("works behind a proxy's sub-path, and the pass names the host and action", async (test) => {
    const attributes = 'data-action="sign-up" data-cdata="cart_7"';
    const body = `<script src="${SUB_PATH}/widget.js"></script>${container(attributes)}`;
    const visitor = await newVisitor(test);
    const urls = [];
    await visitor.page.goto(site.page(body, { lang: "de" }));
    visitor.page.on("request", (request) => urls.push(request.url()));
    await visitor.page.getByText("Ich bin ein Mensch").waitFor();
    const { success, hostname, action, cdata } = await service.verify(keys.shop.secret, await visitor.pass());
    assert.deepEqual([success, hostname, action, cdata], [true, SITE_HOST, "sign-up", "cart_7"]);
    assert.deepEqual(urls.filter((url) => !url.startsWith(site.origin + SUB_PATH)), []);
  });

  it("two widgets on a page keep their own passes, even with the script loaded twice", async (test) => {
    const visitor = await visit(test, site.page(`<form>${scriptTag()}${container()}</form>`.repeat(2)));
    const fields = () =>
      visitor.page.evaluate(() => [...document.forms].map((form) => new FormData(form).getAll("stockade-response")));
    const second = await visitor.pass(visitor.checkbox.nth(1));
    assert.deepEqual(await fields(), [[""], [second]]);
    const first = await visitor.pass(visitor.checkbox.nth(0));
    assert.deepEqual(await fields(), [[first], [second]]);
  });

  it("a single-page app can reset it at any moment, remove it and render it again", async (test) => {
    const visitor = await visit(test, site.page(`${scriptTag("/widget.js?render=explicit")}<div id="app"></div>`));
    const { page } = visitor;
    const mount = () =>
      page.evaluate((sitekey) => {
        window.passes ??= [];
        window.id = window.stockade.render("#app", { sitekey, callback: (pass) => window.passes.push(pass) });
      }, keys.shop.sitekey);
    const call = (name) => page.evaluate((name) => window.stockade[name](window.id), name);

    await mount();
    const first = await visitor.pass();
    await call("reset");
    assert.equal(await call("getResponse"), "");
    assert.equal(await visitor.checkbox.isChecked(), false);

    // An answer that is still on its way must not tick the box after a reset.
    await visitor.enter(await visitor.open());
    const held = new Promise((resolve) => page.route("**/v1/answers", resolve, { times: 1 }));
    await visitor.button("Verify").click();
    const route = await held;
    await call("reset");
    await Promise.all([page.waitForEvent("requestfinished"), route.continue()]);

    await call("remove");
    assert.equal(await page.locator("#app > *").count(), 0);
    await mount();
    const second = await visitor.pass();
    assert.deepEqual(await page.evaluate(() => window.passes), [first, second]);
  });

  it("is not disturbed by the page's styles, and adds only its own global", async (test) => {
    const style = "<style>* { font-size: 40px; color: white } button, img, dialog { display: none !important }</style>";
    const visitor = await visit(test, site.page(style + scriptTag() + container(), { strict: false }));
    await visitor.pass();
    assert.deepEqual(await visitor.page.evaluate("[typeof stockade, typeof make, typeof Widget]"), [
      "object", "undefined", "undefined",
    ]);
  });
});

describe("languages", { concurrency: 2 }, () => {
  it("each has every string, with its placeholders, and a prompt for every kind", async () => {
    const english = JSON.parse(readFileSync(new URL("en.json", FOLDER)));
    const placeholders = (text) => text.match(/{\w+}/g)?.sort() ?? [];
    assert.ok(TRANSLATIONS.length >= 40);
    for (const name of TRANSLATIONS) {
      const strings = JSON.parse(await download(`/widget/lang/${name}`));
      assert.match(strings._note, /Model-translated/);
      for (const [key, text] of Object.entries(english)) {
        assert.ok(strings[key], `${name} lacks ${key}`);
        assert.deepEqual(placeholders(strings[key]), placeholders(text), `${name}: ${key}`);
      }
      assert.ok(strings["mosaic.subject"] && strings["mosaic.point"], name);
      const prompted = new Set(Object.keys(strings).map((key) => key.split(".")[0]));
      assert.deepEqual(KINDS.filter((kind) => !prompted.has(kind)), [], name);
    }
  });

  it("a named starter picture is named in the visitor's language", async (test) => {
    const german = JSON.parse(await download("/widget/lang/de.json"));
    assert.deepEqual([german["label.bird"], german["label.hammer"]], ["Vogel", "Hammer"]);
    for (const [pool, key] of [["pick", "pick.select"], ["mosaic", "mosaic.subject"]]) {
      const visitor = await visit(test, formPage(`data-hl="de" data-pool="${pool}"`));
      const { subject } = await visitor.open();
      assert.equal(await visitor.dialog.locator("#prompt").textContent(), `${german[key]} ${german[`label.${subject}`]}`);
    }
  });

  it("every language tag of Turnstile's, and the other names for a language, find a translation", async (test) => {
    const turnstile = "ar-eg bg-bg zh-cn hr-hr cs-cz da-dk nl-nl fa-ir fi-fi fr-fr de-de el-gr he-il hi-in hu-hu id-id it-it " +
      "ja-jp tlh ko-kr lt-lt ms-my nb-no pl-pl pt-br ro-ro ru-ru sr-ba sk-sk sl-si es-es sv-se tl-ph th-th tr-tr uk-ua vi-vn";
    const tags = Object.fromEntries(turnstile.split(" ").map((tag) => [tag, tag.split("-")[0]]));
    Object.assign(tags, { "zh-tw": "zh-tw", "zh-Hant-HK": "zh-tw", "zh-Hans-HK": "zh", no: "nb", fil: "tl", iw: "he" });
    const containers = Object.keys(tags).map((tag) => harness.container(`data-hl="${tag}"`, keys.passing));
    const visitor = await visit(test, site.page(harness.scriptTag() + containers.join("")));
    for (const [index, code] of Object.values(tags).entries()) {
      const { human } = JSON.parse(readFileSync(new URL(`${code}.json`, FOLDER)));
      await visitor.page.locator(".stockade").nth(index).getByRole("checkbox", { name: human }).waitFor();
    }
  });

  it("a page's CSS variables set the colours and the corners, in the puzzle too", async (test) => {
    const visitor = await visit(test, formPage('data-theme="dark"'));
    await visitor.page.evaluate(() => {
      const values = { accent: "rgb(91, 60, 196)", background: "rgb(1, 2, 3)", radius: "0px" };
      for (const [name, value] of Object.entries(values)) document.body.style.setProperty(`--stockade-${name}`, value);
    });
    await visitor.enter(await visitor.open());
    const look = (node) => [getComputedStyle(node).backgroundColor, getComputedStyle(node).borderRadius];
    assert.deepEqual(await visitor.dialog.evaluate(look), ["rgb(1, 2, 3)", "0px"]);
    assert.deepEqual(await visitor.dialog.locator(".primary").evaluate(look), ["rgb(91, 60, 196)", "0px"]);
  });

  it("right-to-left mirrors the interface but not the clicks", async (test) => {
    const visitor = await visit(test, formPage('data-hl="ar-EG"'));
    await visitor.open();
    await visitor.sees("انقر على كل صورة");
    const [verify, picture] = [await visitor.button("تحقّق").boundingBox(), await visitor.picture.boundingBox()];
    assert.equal(verify.x, picture.x);
    await harness.assertAccessible(visitor.page);
    await visitor.solve();
  });

  it("the browser's language stands in for one that there is no translation of", async (test) => {
    const visitor = await visit(test, formPage("", keys.shop, { lang: "is" }), { locale: "fr-CA" });
    await visitor.page.getByRole("checkbox", { name: "Je suis humain" }).waitFor();
    await visitor.page.route("**/fr.json", (route) => route.abort());
    await visitor.page.reload();
    await visitor.page.getByRole("checkbox", { name: "I am human" }).waitFor();
  });

  it("a site's own strings and a library's labels stay text", async (test) => {
    const markup = "<img src=x><b>bold</b>";
    const strings = JSON.stringify({ human: markup, "imagination.choice": `Pick ${markup}` });
    const visitor = await visit(test, formPage(`data-strings='${strings}'`));
    await visitor.settled();
    await visitor.page.route("**/v1/challenges", async (route) => {
      const real = await (await service.post("/v1/challenges", { sitekey: keys.shop.sitekey })).json();
      await route.fulfill({ json: { ...real, kind: "imagination", input: "choice", choices: [markup, "cat"], subject: markup } });
    });
    await visitor.open(visitor.page.getByRole("checkbox", { name: markup }));
    await visitor.dialog.getByRole("heading", { name: `Pick ${markup} ${markup}` }).waitFor();
    await visitor.dialog.getByRole("radio", { name: markup }).waitFor();
    assert.equal(await visitor.page.locator("img").count(), 1);
  });
});
