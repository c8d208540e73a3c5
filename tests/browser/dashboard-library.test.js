import assert from "node:assert/strict";
import { execFile } from "node:child_process";
import { createHash } from "node:crypto";
import { mkdir, mkdtemp, rm, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { after, before, beforeEach, describe, it } from "node:test";
import { promisify } from "node:util";

import { assertAccessible, newPage, until } from "./harness/index.js";
import { startService } from "./harness/service.js";

const MARKUP = "<img src=x onerror=alert(1)>";
const REFRESH_MS = 5000;
const FILE_PARTS = "**/uploads/*/files?*";

let service, token, scratch;
let pictures = 0;

/** A BMP of 8 by 8 coloured blocks, unlike any other that this makes. `side` is a multiple of 8. */
function picture(side = 96) {
  const colours = createHash("shake256", { outputLength: 8 * 8 * 3 }).update(`${++pictures}`).digest();
  const file = Buffer.alloc(54 + side * side * 3);
  file.write("BM");
  for (const [at, value] of [[2, file.length], [10, 54], [14, 40], [18, side], [22, side], [26, 1 | (24 << 16)]]) file.writeUInt32LE(value, at);
  const block = (pixel) => Math.floor((pixel * 8) / side);
  for (let at = 0; at < side * side; at++) {
    const colour = 3 * (block(Math.floor(at / side)) * 8 + block(at % side));
    colours.copy(file, 54 + at * 3, colour, colour + 3);
  }
  return file;
}

const several = (folder, amount) => Object.fromEntries(Array.from({ length: amount }, (_, at) => [`${folder}/${at}.bmp`, picture()]));
const loose = (name, buffer = picture()) => ({ name, buffer, mimeType: "application/octet-stream" });

/** Writes `files`, an object of paths and contents, into a new folder. */
async function folderOf(files) {
  const folder = await mkdtemp(join(scratch, "files-"));
  for (const [path, content] of Object.entries(files)) {
    await mkdir(dirname(join(folder, path)), { recursive: true });
    await writeFile(join(folder, path), content);
  }
  return folder;
}

async function api(path, method = "GET", body) {
  const headers = { authorization: `Bearer ${token}` };
  const reply = await fetch(`${service.admin}/api/v1/${path}`, { method, headers, body: Buffer.isBuffer(body) ? body : JSON.stringify(body) });
  assert.ok(reply.ok, `${method} ${path}: ${await reply.clone().text()}`);
  return reply.json();
}

async function addPictures(files, review = true) {
  const upload = `uploads/${(await api("uploads", "POST")).id}`;
  for (const [path, content] of Object.entries(files)) await api(`${upload}/files?offset=0&path=${encodeURIComponent(path)}`, "PUT", content);
  await api(`${upload}/import`, "POST", { review });
  await until("the import", async () => (await api(upload)).state === "done");
  await api(upload, "DELETE");
}

const pending = () => api("pictures?state=pending&order=doubtful&limit=500");
const labelsOf = (listed) => listed.map(({ labels }) => labels.join("|")).sort();
const figure = (scope, term) => scope.locator(`dt:text-is("${term}") + dd`).innerText();
const press = async (page, ...keys) => {
  for (const key of keys) await page.keyboard.press(key);
};

async function open(test, section) {
  const page = await newPage(test, { viewport: { width: 1000, height: 760 } });
  await page.clock.install();
  await page.goto(`${service.admin}/${section}`);
  await page.getByLabel("Admin token").fill(token);
  await page.keyboard.press("Enter");
  await page.getByRole("navigation").waitFor();
  return page;
}

/** Brings on the periodic refresh until `locator` shows that one has happened. */
const refreshUntil = (page, locator) => until("a refresh", () => page.clock.fastForward(REFRESH_MS).then(() => locator.isVisible()));

/** Checks the page as it stands, wide and light and then narrow and dark. */
async function assertPresentable(page, state) {
  const wide = page.viewportSize();
  await assertAccessible(page, state);
  await Promise.all([page.setViewportSize({ width: 320, height: 640 }), page.emulateMedia({ colorScheme: "dark" })]);
  await assertAccessible(page, `${state}, narrow and dark`);
  assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), 320, state);
  assert.equal(await page.locator("img[src=x]").count(), 0);
  await Promise.all([page.setViewportSize(wide), page.emulateMedia({ colorScheme: "light" })]);
}

/** Keeps requests that match from the server until the function that this returns is called. */
async function hold(page, pattern, options) {
  let release;
  const released = new Promise((resolve) => (release = resolve));
  await page.route(pattern, (route) => released.then(() => route.fallback()), options);
  return release;
}

async function upload(page, heading) {
  await page.getByRole("button", { name: "Upload", exact: true }).click();
  const result = page.getByRole("region", { name: "Result" });
  await result.getByRole("heading", { level: 3 }).waitFor();
  assert.equal(await result.getByRole("heading", { level: 3 }).innerText(), heading, await result.innerText());
  return result;
}

describe("the dashboard's library", () => {
  before(async () => {
    [service, scratch] = await Promise.all([startService({ STOCKADE_ROTATION__ACTIVE_PICTURES: "500" }), mkdtemp(join(tmpdir(), "pictures-"))]);
    ({ token } = await service.cli("admin-token"));
    // No test here needs a puzzle, and rendering them would slow every test.
    for (const { name } of (await api("status")).pools) await api(`pools/${name}`, "PATCH", { target: 0 });
  });
  after(() => Promise.all([service.stop(), rm(scratch, { recursive: true })]));
  beforeEach(async () => {
    const ids = (await pending()).map(({ id }) => id);
    if (ids.length) await api("pictures/reject", "POST", { ids });
  });

  it("takes a dropped folder whole, in parts, and accounts for every file", async (test) => {
    const twin = picture();
    // More entries than a browser lists at once.
    const notes = Object.fromEntries(Array.from({ length: 105 }, (_, at) => [`pets/notes/${at}.txt`, "text"]));
    const folder = await folderOf({
      ...notes,
      "pets/dog/large & 100% #1+.bmp": picture(640),
      "pets/wild/cat/one.bmp": twin,
      "pets/wild/cat/two.bmp": twin,
      [`pets/dog/${MARKUP}.bmp`]: picture().subarray(0, 200),
      "pets/.hidden/secret.bmp": picture(),
    });
    const page = await open(test, "#upload");
    const offsets = new Set();
    page.on("request", (request) => request.method() === "PUT" && offsets.add(new URL(request.url()).searchParams.get("offset")));
    const devtools = await page.context().newCDPSession(page);
    const { x, y } = await page.getByText("Drop pictures").boundingBox();
    const data = { items: [], files: [join(folder, "pets")], dragOperationsMask: 1 };
    for (const type of ["dragEnter", "dragOver", "drop"]) await devtools.send("Input.dispatchDragEvent", { type, x, y, data });
    await page.getByText("109 files chosen").waitFor();
    await page.getByLabel("They have an obvious up").check();

    const result = await upload(page, "Imported 2 pictures");
    assert.deepEqual([...offsets], ["0", `${2 ** 20}`]);
    assert.deepEqual([await figure(result, "Duplicates"), await figure(result, "Ignored, as not pictures")], ["1", "105"]);
    assert.match(await result.getByRole("listitem").innerText(), /^pets\/dog\/<img src=x onerror=alert\(1\)>\.bmp\n\w+/);
    assert.deepEqual(labelsOf((await pending()).filter(({ upright }) => upright)), ["cat", "dog"]);
    await assertPresentable(page, "an upload's result");
    await result.getByRole("link", { name: "Review them" }).click();
    await page.getByText("2 pictures waiting").waitFor();
  });

  it("labels loose files only when asked, and a folder by its manifest", async (test) => {
    const page = await open(test, "#upload");
    await page.getByLabel("Choose files").setInputFiles([loose("a.bmp")]);
    await upload(page, "Imported 1 picture");
    await page.getByLabel("Choose files").setInputFiles([loose("a.bmp")]);
    await page.getByLabel("Choose files").setInputFiles([loose("a.bmp", picture(104))]);
    await page.getByLabel("Label for loose files").fill("red fox");
    await upload(page, "Imported 2 pictures");
    await page.getByLabel("Choose a folder").setInputFiles(await folderOf({ "a.bmp": picture(), "manifest.csv": "file,labels\na.bmp,tiger|cat\n" }));
    await upload(page, "Imported 1 picture");
    assert.deepEqual(labelsOf(await pending()), ["", "red fox", "red fox", "tiger|cat"]);

    await page.getByLabel("Choose a folder").setInputFiles(await folderOf({ "a.bmp": picture(), "manifest.csv": "file,labels,upright\na.bmp,tiger,perhaps\n" }));
    await (await upload(page, "The import failed")).getByText(/perhaps|line 2/).waitFor();
  });

  it("opens an archive", async (test) => {
    const archive = join(scratch, "birds.tar.gz");
    await promisify(execFile)("tar", ["-czf", archive, "-C", await folderOf(several("heron", 2)), "heron"]);
    const page = await open(test, "#upload");
    await page.getByLabel("Choose files").setInputFiles(archive);
    await page.getByLabel("Label for loose files").fill("unused");
    await upload(page, "Imported 2 pictures");
    assert.deepEqual(labelsOf(await pending()), ["heron", "heron"]);
  });

  it("cancels an upload, says what to do when one fails, and goes on with one behind another section", async (test) => {
    const page = await open(test, "#upload");
    const send = page.getByRole("button", { name: "Upload", exact: true });
    await page.getByLabel("Choose files").setInputFiles([loose("a.bmp")]);
    let release = await hold(page, FILE_PARTS);
    await send.click();
    await assertPresentable(page, "sending");
    const dropped = page.waitForResponse((reply) => reply.request().method() === "DELETE" && reply.ok());
    await page.getByRole("button", { name: "Cancel" }).click();
    release();
    await Promise.all([dropped, page.getByRole("heading", { name: "Cancelled" }).waitFor()]);

    await page.route(FILE_PARTS, (route) => route.abort());
    await send.click();
    await refreshUntil(page, page.getByText("press Upload to try again"));
    assert.deepEqual(await pending(), []);

    await page.unroute(FILE_PARTS);
    release = await hold(page, FILE_PARTS);
    await send.click();
    await page.getByRole("navigation").getByRole("link", { name: "Review" }).click();
    await page.getByText("Nothing to review").waitFor();
    release();
    await refreshUntil(page, page.getByRole("gridcell"));
    await page.getByRole("navigation").getByRole("link", { name: "Upload" }).click();
    await page.getByRole("heading", { name: "Imported 1 picture" }).waitFor();

    await page.getByLabel("Choose files").setInputFiles([loose("b.bmp")]);
    release = await hold(page, "**/uploads/*/import");
    await send.click();
    await page.getByRole("progressbar", { name: "Importing" }).waitFor();
    await page.getByRole("button", { name: "Cancel" }).click();
    release();
    await page.getByText("already imported stay").waitFor();
  });

  it("reviews from the keyboard alone", async (test) => {
    await addPictures(Object.fromEntries([..."abcdefg"].map((label) => [`${label}/1.bmp`, picture()])));
    const order = await pending();
    const page = await open(test, "#review");
    const focused = () => page.locator("[role=gridcell]:focus .review-label").innerText();
    const said = (text) => page.getByRole("status").getByText(text).waitFor();
    const stored = async (at) => (await api("pictures?limit=500&label=" + encodeURIComponent(order[at].labels[0]))).find(({ id }) => id === order[at].id);

    await page.getByLabel("Select all").focus();
    await press(page, "a", "Tab", "ArrowDown", "ArrowRight");
    assert.equal(await focused(), order[4].labels[0]);
    await press(page, "Home", "a", "r");
    await said(`Rejected “${order[1].labels[0]}”`);
    assert.match((await stored(0)).state, /active|reserve/);
    assert.equal((await stored(1)).state, "blocked");
    assert.equal(await focused(), order[2].labels[0]);

    const thumbnail = () => page.locator("[role=gridcell]:focus img").first().getAttribute("src");
    const unturned = await until("a thumbnail", thumbnail);
    const turn = page.waitForRequest((request) => request.method() === "PATCH");
    await press(page, "q");
    assert.deepEqual((await turn).postDataJSON(), { ids: [order[2].id], turn: 270 });
    await until("the turned thumbnail", async () => (await thumbnail()) !== unturned);

    await press(page, "Shift+ArrowRight", "Shift+ArrowRight", "Shift+ArrowLeft", "End", "Space", "u");
    await said("Marked 3 pictures as upright");
    await press(page, "l");
    await page.keyboard.type(`${MARKUP} | rare`);
    await assertPresentable(page, "relabelling");
    await press(page, "Enter");
    await said("Relabelled 3 pictures");
    assert.deepEqual(labelsOf((await pending()).filter(({ upright }) => upright)), Array(3).fill(`${MARKUP}|rare`));
    assert.equal(await focused(), `${MARKUP}, rare`);
    await assertPresentable(page, "the queue");

    await press(page, "a");
    assert.equal(await focused(), order[5].labels[0]);
    await press(page, "Control+a", "a");
    await page.locator(":focus").getByText("Nothing to review").waitFor();
    await said("Approved 2 pictures");
    assert.deepEqual(await pending(), []);
    await assertPresentable(page, "the empty queue");
  });

  it("reviews by mouse, loads the next page, and keeps its place through a refresh and a failure", async (test) => {
    await addPictures({ ...several("newt", 52), "unlabelled.bmp": picture() });
    const page = await open(test, "#review");
    const tiles = page.getByRole("gridcell");
    const [doubt] = (await pending())[0].doubts;
    await tiles.first().getByText(doubt).waitFor();
    await until("a preview", () => tiles.first().locator("img").last().evaluate((image) => image.naturalWidth === 224));
    await tiles.nth(1).click({ position: { x: 20, y: 20 } });
    await tiles.nth(3).click({ position: { x: 20, y: 20 }, modifiers: ["Shift"] });
    await addPictures(several("toad", 1));
    await refreshUntil(page, page.getByText("54 pictures waiting"));
    await page.getByText("3 of 48 selected").waitFor();
    assert.ok(await tiles.nth(3).evaluate((tile) => tile === document.activeElement));

    const approve = page.getByRole("group", { name: "Selected pictures" }).getByRole("button", { name: "Approve" });
    await page.route("**/pictures/approve", (route) => route.abort(), { times: 1 });
    await approve.click();
    await page.getByText("Could not approve 3 pictures.").waitFor();
    await page.getByText("3 of 48 selected").waitFor();
    await approve.click();
    await tiles.first().getByRole("button", { name: "Reject" }).click();
    await page.getByText("50 pictures waiting").waitFor();
    await tiles.last().scrollIntoViewIfNeeded();
    await page.getByText("0 of 50 selected").waitFor();
    await press(page, "Control+a", "r");
    await page.getByRole("dialog", { name: "Reject 50 pictures?" }).getByRole("button", { name: "Cancel" }).click();

    await page.getByLabel("Search by label").fill("toa");
    await page.getByText("0 of 1 selected").waitFor();
    await page.getByLabel("Search by label").fill(MARKUP);
    await page.getByText(`No pending picture has “${MARKUP}”`).waitFor();
    await page.getByLabel("Search by label").fill("newt");
    await page.getByText("0 of 48 selected").waitFor();
    await page.getByLabel("Select all").check();
    await page.getByRole("group", { name: "Selected pictures" }).getByRole("button", { name: "Reject" }).click();
    await page.getByRole("dialog").getByRole("button", { name: "Reject" }).click();
    await page.locator("[role=gridcell]:focus").getByText("newt").waitFor();
    assert.deepEqual(labelsOf(await pending()), ["newt", "toad"]);
  });

  it("searches the library a page at a time, and switches the starter set", async (test) => {
    await Promise.all([addPictures(several(MARKUP.replace("x", "y"), 49), false), service.addSite("--host", "a.example", "--pool", "flip")]);
    await addPictures(several("vole", 1));
    const page = await open(test, "#library");
    await page.getByRole("link", { name: "Review 1 picture" }).waitFor();
    await page.getByLabel("Search by label").fill("src=y");
    await page.getByText("Matches 1–48").waitFor();
    await page.getByRole("button", { name: "Next" }).click();
    await page.getByText("Matches 49–49").waitFor();
    assert.ok(await page.getByRole("button", { name: "Next" }).isDisabled());
    await page.getByText(MARKUP.replace("x", "y")).waitFor();

    const warning = page.getByText("shows the public starter pictures");
    await warning.waitFor();
    await assertPresentable(page, "the library");
    await page.getByRole("switch", { name: "Use the starter set" }).uncheck();
    await warning.waitFor({ state: "hidden" });
    assert.equal((await api("status")).library.starter, false);
    await page.getByRole("switch").check();
    await warning.waitFor();
  });

  it("previews the rotation as it is typed, and saves only what was edited", async (test) => {
    const page = await open(test, "#rotation");
    const preview = page.getByRole("region", { name: "Next run" });
    const schedules = page.getByRole("combobox", { name: "Schedule" });
    await preview.getByText("03:00 (UTC)").waitFor();
    assert.equal(await page.getByLabel("Active pictures").isEditable(), false);
    await page.getByText("The settings give this, as rotation.active_pictures").waitFor();
    await schedules.selectOption("Every Monday at 03:00");
    await preview.getByText(/^Mon, .* 03:00 \(UTC\)/).waitFor();
    await schedules.selectOption("Off");
    await preview.getByText("None is scheduled").waitFor();

    await schedules.selectOption("Cron expression");
    const cron = page.getByRole("textbox", { name: "Cron expression" });
    await cron.fill("sometimes");
    await preview.getByText('Cron expression: "sometimes"').waitFor();
    await page.getByRole("button", { name: "Save" }).click();
    await page.getByText("Not saved. ").waitFor();
    await assertPresentable(page, "a bad schedule");

    const release = await hold(page, "**/rotation/preview", { times: 1 });
    const [slow] = await Promise.all([page.waitForRequest("**/rotation/preview"), cron.fill("15 4 * * *")]);
    await cron.fill("30 5 * * *");
    await page.getByLabel("Time zone").fill("Asia/Tokyo");
    await preview.getByText("05:30 (Asia/Tokyo)").waitFor();
    release();
    await (await slow.response()).finished();

    await api("rotation", "PATCH", { max_exposures: 1234 });
    assert.match(await preview.innerText(), /05:30/);
    await service.cli("library", "rotate");
    await refreshUntil(page, page.getByRole("cell", { name: "command" }));
    assert.equal(await page.locator(":focus").inputValue(), "Asia/Tokyo");
    await page.keyboard.press("Enter");
    await page.getByText("Saved.", { exact: true }).waitFor();
    const { schedule, time_zone, max_exposures } = await api("rotation");
    assert.deepEqual([schedule, time_zone, max_exposures], ["30 5 * * *", "Asia/Tokyo", 1234]);
  });
});
