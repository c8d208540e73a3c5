// A person at the widget, who knows the answers from `stockade reveal`.

import assert from "node:assert/strict";

import { until } from "./process.js";

export class Visitor {
  /** Every request to the service's API, as `{path, body}`. */
  requests = [];
  /** How many of the widget's own requests the service has turned down, as it does for a puzzle. */
  declined = 0;
  /** Every challenge that the page was given. */
  challenges = [];
  /** Whether discs, markers and pieces are dragged, and not tapped into place. */
  drags = false;

  constructor(page, service, by = "mouse") {
    Object.assign(this, { page, service, by });
    this.checkbox = page.getByRole("checkbox").and(page.locator(":not(.region *)"));
    this.dialog = page.locator("dialog[open]");
    this.picture = this.dialog.locator("img");
    page.on("request", (request) => {
      const path = /\/v1\/\w+/.exec(request.url())?.[0];
      if (path) this.requests.push({ path, body: request.postDataJSON() });
    });
    page.on("response", async (response) => {
      if (!/\/v1\/(challenges|answers)$/.test(response.url())) return;
      if (response.status() === 204) this.declined++;
      const body = await response.json().catch(() => ({}));
      if (body.next ?? body.challenge) this.challenges.push(body.next ?? body);
    });
  }

  sent(path) {
    return this.requests.filter((request) => request.path === path).map(({ body }) => body);
  }

  /** Waits until the widget has asked by itself, and has learnt that it needs a click. */
  settled() {
    return until("the passive request", () => this.declined);
  }

  /** Waits for the first form to hold a pass, and returns it. */
  held(name = "stockade-response") {
    return until("the pass", () => this.page.locator(`[name=${name}]`).first().inputValue());
  }

  button(name) {
    return this.dialog.getByRole("button", { name, exact: true });
  }

  sees(text) {
    return this.dialog.getByText(text).waitFor();
  }

  /** Waits for a puzzle to be on screen, and returns its challenge. */
  async puzzle() {
    const media = this.page.locator("[data-state=idle] dialog[open] :is(img, audio)");
    const source = await media.getAttribute("src");
    return until("the challenge", () =>
      this.challenges.findLast(({ media }) => media[0] && source.endsWith(media[0].url)),
    );
  }

  async open(checkbox = this.checkbox) {
    await checkbox.waitFor();
    await this.press(checkbox);
    return this.puzzle();
  }

  async press(control) {
    if (this.by === "mouse") return control.click();
    if (this.by === "touch") return control.tap();
    await this.tabTo(control);
    await this.page.keyboard.press("Space");
  }

  async tabTo(control) {
    for (let presses = 0; !(await control.evaluate((node) => node.matches(":focus"))); presses++) {
      assert.ok(presses < 30, "the Tab key never reaches the control");
      await this.page.keyboard.press("Tab");
    }
  }

  /** Where a point given in the picture's own pixels is on the screen. */
  async onScreen([x, y], { width, height }) {
    const box = await this.picture.boundingBox();
    return [box.x + (x * box.width) / width, box.y + (y * box.height) / height];
  }

  async pointAt(point, size) {
    const [x, y] = await this.onScreen(point, size);
    if (this.by === "touch") await this.page.touchscreen.tap(x, y);
    else await this.page.mouse.click(x, y);
  }

  /** Presses at the first point, moves through the rest and lets go. */
  async drag(points, size) {
    const [first, ...rest] = await Promise.all(points.map((point) => this.onScreen(point, size)));
    if (this.by === "touch") {
      const session = await this.page.context().newCDPSession(this.page);
      const touch = (type, ...points) => session.send("Input.dispatchTouchEvent", { type, touchPoints: points.map(([x, y]) => ({ x, y })) });
      await touch("touchStart", first);
      for (const point of rest) await touch("touchMove", point);
      // A finger that lifts while it is moving starts a fling, and the next tap only stops that.
      await new Promise((resolve) => setTimeout(resolve, 150));
      await touch("touchMove", rest.at(-1));
      return touch("touchEnd");
    }
    await this.page.mouse.move(...first);
    await this.page.mouse.down();
    for (const point of rest) await this.page.mouse.move(...point);
    await this.page.mouse.up();
  }

  /** Presses one of two arrow keys, with Shift for as many whole strides as there are. */
  async stepByKeys(steps, keys, stride) {
    const key = `Arrow${keys[Number(steps > 0)]}`;
    for (let left = Math.abs(steps); left > 0; left -= left >= stride ? stride : 1) {
      await this.page.keyboard.press(left >= stride ? `Shift+${key}` : key);
    }
  }

  async turn(index, angle, { regions, media: [size] }) {
    if (this.by === "keyboard") {
      await this.tabTo(this.dialog.getByRole("slider").nth(index));
      return this.stepByKeys(Math.round(angle / 3) || 120, ["Left", "Right"], 5);
    }
    const [x, y, side] = regions[index];
    const rim = (degrees) => {
      const radians = (degrees * Math.PI) / 180;
      return [x + side * (0.5 + 0.4 * Math.sin(radians)), y + side * (0.5 - 0.4 * Math.cos(radians))];
    };
    return this.drags ? this.drag([90, 180, 270, 90 + angle].map(rim), size) : this.pointAt(rim(-angle), size);
  }

  async moveTo(point, { regions, media: [size] }) {
    const [x, y, width, height] = regions?.[0] ?? [0, 0, size.width, size.height];
    const start = [x + width / 2, y + height / 2];
    if (this.by === "keyboard") {
      const [step, stride] = regions ? [2, 10] : [10, 4];
      const [across, down] = point.map((value, axis) => Math.round((value - start[axis]) / step));
      await this.stepByKeys(across, ["Left", "Right"], stride);
      return this.stepByKeys(down || 1, ["Up", "Down"], stride);
    }
    if (!this.drags) return this.pointAt(point, size);
    // A marker has no place until it is given one. Either is then held off its centre.
    if (!regions) await this.pointAt(start, size);
    return this.drag([start, [20, 20], point].map(([x, y]) => [x + 8, y + 6]), size);
  }

  async markByKeys(points, { width, height }) {
    const { keyboard } = this.page;
    const step = width / 40;
    const aim = [width / 2, height / 2];
    for (const point of points) {
      for (const [axis, keys] of [["Left", "Right"], ["Up", "Down"]].entries()) {
        const steps = Math.round((point[axis] - aim[axis]) / step);
        await this.stepByKeys(steps, keys, 4);
        aim[axis] += steps * step;
      }
      await keyboard.press("Space");
    }
  }

  async pick(index, { regions, media, input }) {
    const option = this.dialog.locator(input === "pairs" ? ".region" : "input").nth(index);
    if (this.by === "keyboard" && input === "choice") {
      for (let at = 0; at < index; at++) await this.page.keyboard.press("ArrowDown");
      return this.page.keyboard.press("Space");
    }
    if (this.by === "keyboard" || !regions) return this.press(option);
    const [x, y, width, height] = regions[index];
    return this.pointAt([x + width / 2, y + height / 2], media[0]);
  }

  /** Enters an answer, by default the right one, without sending it. */
  async enter(challenge, given) {
    const answer = given ?? (await this.service.reveal(challenge.challenge));
    const [size] = challenge.media;
    if (answer.clicks && this.by === "keyboard") await this.markByKeys(answer.clicks, size);
    else for (const point of answer.clicks ?? []) await this.pointAt(point, size);
    for (const index of answer.pairs?.flat() ?? []) await this.pick(index, challenge);
    for (const index of answer.selected ?? []) await this.pick(index, challenge);
    for (const [index, angle] of (answer.angles ?? []).entries()) await this.turn(index, angle, challenge);
    if (answer.point) await this.moveTo(answer.point, challenge);
    if ("choice" in answer) await this.pick(answer.choice, challenge);
    if (answer.text) {
      const field = this.dialog.getByRole("textbox");
      await (this.by === "keyboard" ? this.tabTo(field) : this.press(field));
      await this.page.keyboard.type(answer.text);
    }
    return answer;
  }

  /** Presses Verify, and returns the service's reply. */
  async submit() {
    const reply = this.page.waitForResponse("**/v1/answers");
    await this.press(this.dialog.locator(".primary"));
    const verdict = await (await reply).json();
    await this.page.locator("[data-state=working]").waitFor({ state: "detached" });
    return verdict;
  }

  /** Answers every round of the open puzzle rightly, and returns the pass. */
  async solve() {
    for (;;) {
      await this.enter(await this.puzzle());
      const verdict = await this.submit();
      if (verdict.status === "next") continue;
      assert.equal(verdict.status, "passed");
      return verdict.token;
    }
  }

  async pass(checkbox) {
    await this.open(checkbox);
    return this.solve();
  }

  /** Answers a clicks puzzle wrongly. */
  async fail() {
    await this.enter(await this.puzzle(), { clicks: [[2, 2]] });
    return this.submit();
  }
}
