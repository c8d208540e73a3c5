// Decides when a widget starts an attempt by itself.

/** Milliseconds after an error before any new start, since sites often reset the widget on one. */
const COOL_DOWN = 2000;

export class Starter {
  timer = 0;
  /** Whether a start is only waiting for the page to be seen. */
  due = false;
  notBefore = 0;

  /**
   * @param {() => boolean} isPresent whether the widget is on the page
   * @param {() => void} start
   */
  constructor(isPresent, start) {
    this.isPresent = isPresent;
    this.start = start;
  }

  /** @param {number} delay in milliseconds */
  schedule(delay = 0) {
    this.cancel();
    this.timer = setTimeout(() => {
      this.due = true;
      this.check();
    }, Math.max(delay, this.notBefore - performance.now()));
  }

  /** A tab in the background does no work, and so does not renew its pass for ever. */
  check() {
    if (!this.due || document.hidden || !this.isPresent()) return;
    this.due = false;
    this.start();
  }

  coolDown() {
    this.notBefore = performance.now() + COOL_DOWN;
  }

  cancel() {
    clearTimeout(this.timer);
    this.due = false;
  }
}
