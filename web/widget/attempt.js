// One visitor's way to a pass: work, rounds of puzzles, and what to do on trouble.

import { Problem, sendAnswer, unreachable } from "./api.js";
import { Deadline } from "./deadline.js";
import { noticeView } from "./notice.js";
import { messageFor } from "./problems.js";
import { locate } from "./script.js";
import { WorkRun } from "./work.js";

/** @import { Action, Answer, Challenge, Verdict } from "./types.js" */
/** @typedef {(signal: AbortSignal) => Promise<void>} Step */

export class Attempt {
  /** Whether there is a puzzle to come back to, or something on its way. */
  alive = false;
  busy = false;
  control = new AbortController();
  deadline = new Deadline(() => this.expire());
  /** @type {string | undefined} The pool that the visitor has moved on to. */
  pool;
  /** @type {string | undefined} The audio pool, while the visitor has chosen it. */
  audio;
  /** @type {Step | undefined} Shows a puzzle that came before the visitor asked for one. */
  held;

  /** @param {import("./widget.js").Widget} widget */
  constructor(widget) {
    this.widget = widget;
    this.frame = widget.frame;
  }

  stop() {
    this.control.abort();
    this.deadline.clear();
    this.alive = this.busy = false;
    this.held = undefined;
  }

  start = () => this.work();

  /** The visitor asks to go on. A puzzle that was put aside is still good, and costs less than a new one. */
  resume() {
    if (!this.alive) this.start();
    else if (this.held) this.run(this.held);
    else if (!this.busy) this.widget.reveal();
    else this.frame.showWorking();
  }

  /**
   * @param {Challenge} [challenge] work that is already in hand
   * @param {true} [long_work]
   */
  work(challenge, long_work) {
    const { widget } = this;
    this.deadline.clear();
    const request = () => ({
      ...widget.settings.request(this.audio ?? this.pool),
      long_work,
      passive: !widget.wanted || undefined,
    });
    const run = new WorkRun(request, (share) => this.frame.showProgress(share), challenge);
    this.run(async (signal) => {
      if (long_work) this.showLongWork();
      const verdict = await run.finish(signal).finally(() => (widget.worked ||= run.worked));
      signal.throwIfAborted();
      if (verdict?.status === "failed") throw new Problem({ code: "challenge-failed" });
      if (verdict) this.follow(verdict);
      // The visitor ticked the box while the passive request was on its way.
      else if (widget.wanted) this.start();
      else {
        this.stop();
        widget.awaitVisitor();
      }
    });
  }

  showLongWork() {
    this.display(noticeView("long-work", [["puzzle", this.start]], this.frame.say, 0));
    this.frame.mark("waiting", "working");
  }

  /**
   * Runs a step in place of any other, and offers it again if it fails.
   * @param {Step} step
   */
  async run(step) {
    this.control.abort();
    const { signal } = (this.control = new AbortController());
    this.alive = this.busy = true;
    this.held = undefined;
    await this.widget.translated;
    if (signal.aborted) return;
    // A passive request shows nothing until it turns out to bring work.
    if (this.widget.wanted) this.frame.mark("working", "working");
    await step(signal).catch((error) => signal.aborted || this.trouble(error, step));
  }

  /** @param {Verdict} verdict */
  follow(verdict) {
    if (verdict.status === "next") this.receive(verdict.next);
    else if (verdict.status === "passed") this.widget.pass(verdict.token, verdict.expires_in);
    else this.fail(verdict.next_pool);
  }

  /** @param {Challenge} challenge */
  receive(challenge) {
    if (challenge.work) return this.work(challenge);
    if (challenge.kind === "test") return this.submit(challenge, { choice: 0 });
    this.deadline.set(challenge.expires_in);
    /** @type {Step} */
    const present = async (signal) => {
      const presentPuzzle = await this.frame.prepareForPuzzles();
      const content = await presentPuzzle(challenge, {
        say: this.frame.say,
        source: locate(challenge.media[0].url),
        audio: this.audio,
        renew: (audio) => this.busy || this.listenTo(audio),
        wait: () => this.busy || this.work(undefined, true),
        submit: (answer) => this.busy || this.submit(challenge, answer),
        announce: (news) => (this.frame.news.textContent = news),
        lost: () => signal.aborted || this.trouble(unreachable(), present),
      });
      signal.throwIfAborted();
      if (!content) throw unreachable();
      this.display(content);
      this.widget.setInteractive(true);
    };
    if (this.widget.wanted) return void this.run(present);
    this.held = present;
    this.widget.awaitVisitor("interact");
  }

  /** @param {string} [audio] the audio pool, or none for pictures */
  listenTo(audio) {
    this.audio = audio;
    this.start();
  }

  /**
   * @param {Challenge} challenge
   * @param {Answer} answer
   */
  submit({ challenge }, answer) {
    // From here on the service says whether the answer came too late.
    this.deadline.clear();
    this.run(async (signal) => this.follow(await sendAnswer(challenge, answer, signal)));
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
    this.widget.refresh("refresh-timeout", this.widget.worked ? "lapsed" : "");
  }

  /**
   * @param {unknown} error
   * @param {Step} step
   */
  trouble(error, step) {
    const problem = error instanceof Problem ? error : new Problem({ code: "malformed" });
    const message = messageFor(problem.code);
    if (message === "expired") return this.expire();
    if (message === "broken") console.error("Stockade:", error);
    const retry = message === "offline" || message === "busy" ? () => this.run(step) : this.start;
    /** @type {Action[]} */
    const actions = [["retry", retry]];
    if (this.audio) actions.push(["pictures", () => this.listenTo()]);
    this.widget.report(problem);
    this.notify(message, actions, problem.wait);
    this.widget.recover(message, problem.wait);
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
