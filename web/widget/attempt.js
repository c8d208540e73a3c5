// One visitor's way from the first click to a pass: requests, rounds, and what to do on trouble.

import { Problem, requestChallenge, sendAnswer, unreachable } from "./api.js";
import { loadMedia } from "./media.js";
import { noticeView } from "./notice.js";
import { puzzleView } from "./puzzle.js";

/** @import { Action, Answer, Challenge } from "./types.js" */
/** @typedef {(signal: AbortSignal) => Promise<void>} Step */

/** @type {Record<string, string>} The message for a problem's code. Any other means "busy". */
const MESSAGES = {
  "network-error": "offline",
  spent: "expired",
  expired: "expired",
  forged: "expired",
  malformed: "broken",
  "too-large": "broken",
  "unknown-site": "broken",
  "unknown-pool": "broken",
  "wrong-origin": "broken",
};

export class Attempt {
  /** Whether there is a puzzle to come back to, or one on its way. */
  alive = false;
  busy = false;
  control = new AbortController();
  timer = 0;
  /** @type {string | undefined} The pool that the visitor has moved on to. */
  pool;
  /** @type {string | undefined} The audio pool, while the visitor has chosen it. */
  audio;

  /** @param {import("./widget.js").Widget} widget */
  constructor(widget) {
    this.widget = widget;
    this.frame = widget.frame;
  }

  stop() {
    this.control.abort();
    clearTimeout(this.timer);
    this.alive = this.busy = false;
  }

  start = () => {
    clearTimeout(this.timer);
    this.run(async (signal) => {
      const request = this.widget.request(this.audio ?? this.pool);
      const challenge = await requestChallenge(request, signal);
      this.receive(challenge);
    });
  };

  /**
   * Runs a step in place of any other, and offers it again if it fails.
   * @param {Step} step
   */
  async run(step) {
    this.control.abort();
    const { signal } = (this.control = new AbortController());
    this.alive = this.busy = true;
    await this.widget.translated;
    if (signal.aborted) return;
    this.frame.mark("working", "working");
    await step(signal).catch((error) => signal.aborted || this.trouble(error, step));
  }

  /** @param {Challenge} challenge */
  receive(challenge) {
    if (challenge.kind === "test") return this.submit(challenge, { choice: 0 });
    // Timed from its arrival, so the visitor's clock is never read.
    this.timer = setTimeout(() => this.expire(), challenge.expires_in * 1000);
    /** @type {Step} */
    const present = async (signal) => {
      const media = await loadMedia(challenge.media[0]);
      signal.throwIfAborted();
      media.onerror = () => signal.aborted || this.trouble(unreachable(), present);
      this.display(puzzleView(challenge, media, {
        say: this.frame.say,
        tools: this.tools(challenge),
        submit: (answer) => this.busy || this.submit(challenge, answer),
        announce: (news) => (this.frame.news.textContent = news),
      }));
    };
    this.run(present);
  }

  /** @param {Challenge} challenge */
  tools({ kind, audio_pool }) {
    /** @param {string} [pool] */
    const listenTo = (pool) => () => {
      if (this.busy) return;
      this.audio = pool;
      this.start();
    };
    /** @type {Action[]} */
    const tools = [["renew", listenTo(this.audio)]];
    if (this.audio) tools.push(["pictures", listenTo()]);
    else if (audio_pool && kind !== "audio") tools.push(["audio", listenTo(audio_pool)]);
    return tools;
  }

  /**
   * @param {Challenge} challenge
   * @param {Answer} answer
   */
  submit({ challenge }, answer) {
    // From here on the service says whether the answer came too late.
    clearTimeout(this.timer);
    this.run(async (signal) => {
      const verdict = await sendAnswer(challenge, answer, signal);
      if (verdict.status === "next") this.receive(verdict.next);
      else if (verdict.status === "passed") this.widget.pass(verdict.token, verdict.expires_in);
      else this.fail(verdict.next_pool);
    });
  }

  /** @param {string} [nextPool] */
  fail(nextPool) {
    /** @type {Action[]} */
    const actions = [["retry", this.start]];
    const moveOn = () => {
      this.pool = nextPool;
      this.start();
    };
    // Pictures are no way forward for someone who has asked for sound.
    if (nextPool && !this.audio) actions.push(["other", moveOn]);
    this.notify("failed", actions);
  }

  expire() {
    this.widget.lapse();
    this.notify("expired", [["renew", this.start]]);
  }

  /**
   * @param {unknown} error
   * @param {Step} step
   */
  trouble(error, step) {
    const { code, wait } = error instanceof Problem ? error : new Problem({ code: "malformed" });
    const message = MESSAGES[code] ?? "busy";
    if (message === "expired") return this.expire();
    if (message === "broken") console.error("Stockade:", error);
    const retry = message === "broken" ? this.start : () => this.run(step);
    /** @type {Action[]} */
    const actions = [["retry", retry]];
    const leaveAudio = () => {
      this.audio = undefined;
      this.start();
    };
    if (this.audio) actions.push(["pictures", leaveAudio]);
    this.widget.report(code);
    this.notify(message, actions, wait);
    if (message === "offline") {
      addEventListener("online", () => this.frame.shown && retry(), { signal: this.control.signal });
    }
  }

  /**
   * @param {string} message
   * @param {Action[]} actions
   */
  notify(message, actions, wait = 0) {
    this.control.abort();
    this.control = new AbortController();
    this.alive = false;
    this.display(noticeView(message, actions, this.frame.say, wait));
  }

  /** @param {{view: HTMLElement, first: HTMLElement}} content */
  display(content) {
    this.busy = false;
    this.frame.fill(content);
    this.widget.reveal();
  }
}
