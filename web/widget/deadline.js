// A time limit that holds even while timers stand still, as they do on a sleeping laptop.

/** @type {Set<Deadline>} */
const PENDING = new Set();

/** Ends every deadline that has passed by the wall clock. */
export function checkDeadlines() {
  for (const deadline of PENDING) if (Date.now() >= deadline.at) deadline.end();
}

/** Only the time that has gone by counts, so it does not matter what the visitor's clock reads. */
export class Deadline {
  at = 0;
  timer = 0;

  /** @param {() => void} due */
  constructor(due) {
    this.due = due;
  }

  /** @param {number} seconds */
  set(seconds) {
    this.clear();
    this.at = Date.now() + seconds * 1000;
    // The timer covers a clock that is set back.
    this.timer = setTimeout(() => this.end(), seconds * 1000);
    PENDING.add(this);
  }

  clear() {
    clearTimeout(this.timer);
    PENDING.delete(this);
  }

  end() {
    this.clear();
    this.due();
  }
}
