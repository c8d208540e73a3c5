import assert from "node:assert/strict";
import { describe, it } from "node:test";

import { KINDS, assertAccessible, formPage, keys, service, until, visit } from "./harness/index.js";

const PHONE = { viewport: { width: 320, height: 568 }, deviceScaleFactor: 3, isMobile: true, by: "touch" };

/** The kinds in which something can be dragged. */
const MOVED = ["rotate", "mosaic", "slide"];

/** Solves one puzzle of each kind on one page, calling `inspect` before each answer is sent. */
async function play(visitor, kinds, inspect) {
  for (const kind of kinds) {
    await visitor.checkbox.waitFor();
    await visitor.page.locator(".stockade").evaluate((node, pool) => {
      node.dataset.pool = pool;
      window.stockade.reset();
    }, kind);
    assert.equal((await visitor.open()).kind, kind);
    let verdict;
    do {
      await visitor.enter(await visitor.puzzle());
      await inspect(kind);
      verdict = await visitor.submit();
    } while (verdict.status === "next");
    assert.equal((await service.verify(keys.shop.secret, verdict.token)).success, true, kind);
  }
}

/** How far the dialog scrolls, across and down. Headless Chromium draws no scroll bar to show it. */
const overflow = ({ dialog }) =>
  dialog.evaluate((node) => [node.scrollWidth - node.clientWidth, node.scrollHeight - node.clientHeight]);

describe("inputs", { concurrency: 2 }, () => {
  it("every kind is solved by touch at 320 px, with no overflow or WCAG violation", async (test) => {
    const visitor = await visit(test, formPage(), PHONE);
    await play(visitor, KINDS, async (kind) => {
      await assertAccessible(visitor.page, kind);
      assert.equal((await overflow(visitor))[0], 0, kind);
    });
  });

  it("every input works by keyboard alone, with no WCAG violation in the dark theme", async (test) => {
    const visitor = await visit(test, formPage(), { by: "keyboard", colorScheme: "dark" });
    const kinds = ["flip", "imagination", "collage", "anomaly", "match", ...MOVED, "pick", "audio"];
    await play(visitor, kinds, (kind) => assertAccessible(visitor.page, kind));
    assert.ok(await visitor.checkbox.evaluate((node) => node.matches(":focus")));
  });

  it("a phone on its side shows the picture and Verify without scrolling", async (test) => {
    const visitor = await visit(test, formPage(), { ...PHONE, viewport: { width: 740, height: 360 } });
    await play(visitor, ["flip", "imagination", "mosaic", "slide"], async (kind) => {
      assert.deepEqual(await overflow(visitor), [0, 0], kind);
      assert.ok((await visitor.picture.boundingBox()).height > 200, kind);
    });
  });

  // To a page, browser zoom is a change of viewport and of pixel density.
  const zoomed = (zoom) => ({
    viewport: { width: Math.round(1000 / zoom), height: Math.round(760 / zoom) },
    deviceScaleFactor: zoom,
  });
  for (const [name, options, cssZoom = 1] of [
    ["at 67% zoom", zoomed(0.67)],
    ["at 200% zoom", zoomed(2)],
    ["under the page's own CSS zoom", {}, 1.3],
    ["by touch on a narrow high-density screen", PHONE],
  ]) {
    it(`clicks land on their pixel ${name}`, async (test) => {
      const visitor = await visit(test, formPage(), options);
      await visitor.page.evaluate((zoom) => (document.body.style.zoom = zoom), cssZoom);
      const { clicks } = await visitor.enter(await visitor.open());
      assert.equal((await visitor.submit()).status, "passed");
      const sent = visitor.sent("/v1/answers")[0].answer.clicks.flat();
      clicks.flat().forEach((value, index) => assert.ok(Math.abs(value - sent[index]) <= 2));
    });
  }

  for (const [name, options, attributes] of [
    ["at 67% zoom", zoomed(0.67)],
    ["at 200% zoom", zoomed(2)],
    ["by touch at 320 px, right to left", PHONE, 'data-hl="he"'],
  ]) {
    it(`pictures are selected, and discs, markers and pieces dragged, ${name}`, async (test) => {
      const visitor = await visit(test, formPage(attributes), options);
      visitor.drags = true;
      await play(visitor, ["pick", ...MOVED], async (kind) => assert.equal((await overflow(visitor))[0], 0, kind));
    });
  }

  it("buttons turn a disc and nudge a piece the same way in a right-to-left language", async (test) => {
    const strings = JSON.stringify({ clockwise: "On {number}", anticlockwise: "Back {number}", left: "Left", down: "Down" });
    for (const [pool, given, presses, sent] of [
      ["rotate", {}, ["On 1", "On 1", "Back 3"], { angles: [6, 0, 357] }],
      ["slide", { point: [100, 100] }, ["Left", "Left", "Down"], { point: [96, 102] }],
    ]) {
      const visitor = await visit(test, formPage(`data-hl="ar" data-pool="${pool}" data-strings='${strings}'`));
      const challenge = await visitor.open();
      assert.ok(await visitor.dialog.locator(".primary").isDisabled());
      await visitor.enter(challenge, given);
      for (const name of presses) await visitor.button(name).click();
      await visitor.submit();
      assert.deepEqual(visitor.sent("/v1/answers")[0].answer, sent);
    }
  });

  it("marks are numbered, and are undone by a second click, the button or Backspace", async (test) => {
    const visitor = await visit(test, formPage());
    const challenge = await visitor.open();
    const marks = () => visitor.dialog.locator(".mark").allTextContents();
    await visitor.enter(challenge, { clicks: [[50, 50], [150, 50], [250, 50], [350, 50]] });
    assert.deepEqual(await marks(), ["1", "2", "3", "4"]);
    await visitor.enter(challenge, { clicks: [[53, 52]] });
    await visitor.page.keyboard.press("Backspace");
    await visitor.button("Undo").click();
    assert.deepEqual(await marks(), ["1"]);
    await visitor.submit();
    const [[x]] = visitor.sent("/v1/answers")[0].answer.clicks;
    assert.ok(Math.abs(x - 150) <= 1);
  });

  it("a pair is undone by choosing either of its pictures again", async (test) => {
    const visitor = await visit(test, formPage('data-pool="match"'));
    const challenge = await visitor.open();
    const badges = () => visitor.dialog.locator(".badge").allTextContents();
    await visitor.enter(challenge, { pairs: [[0, 3], [1, 2], [4, 5]] });
    await visitor.pick(3, challenge);
    assert.deepEqual(await badges(), ["", "2", "2", "", "3", "3"]);
    assert.ok(await visitor.button("Verify").isDisabled());
    await visitor.button("Undo").click();
    assert.deepEqual(await badges(), ["", "2", "2", "", "", ""]);
  });

  it("a lens follows the pointer and leaves with it", async (test) => {
    const visitor = await visit(test, formPage());
    await visitor.open();
    const lens = visitor.dialog.locator(".lens");
    const { x, y } = await visitor.picture.boundingBox();
    await visitor.page.mouse.move(x + 200, y + 120);
    await lens.waitFor();
    const box = await lens.boundingBox();
    assert.ok(Math.hypot(box.x + box.width / 2 - x - 200, box.y + box.height / 2 - y - 120) < 2);
    await visitor.page.mouse.move(1, 1);
    await lens.waitFor({ state: "hidden" });
  });

  it("the audio button leads to sound that plays, answered in any script's digits", async (test) => {
    const visitor = await visit(test, formPage());
    await visitor.open();
    await visitor.button("Audio puzzle").click();
    await visitor.button("Picture puzzle").waitFor();
    const challenge = await visitor.puzzle();
    const player = visitor.dialog.locator("audio");
    assert.ok((await until("the sound", () => player.evaluate((audio) => audio.duration))) > 3);
    const { text } = await service.reveal(challenge.challenge);
    const arabic = text.replace(/\d/g, (digit) => "٠١٢٣٤٥٦٧٨٩"[digit]);
    await visitor.enter(challenge, { text: arabic });
    assert.equal((await visitor.submit()).status, "passed");
  });
});
