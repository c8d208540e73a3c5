// Shares ranges of candidates among threads, a slice at a time.

/** @import { Job, Thread } from "./types.js" */

export class Search {
  /** Candidates tried so far. */
  tried = 0;

  /** @param {Job[]} jobs each ends at its first find */
  constructor(jobs) {
    this.ranges = jobs.map((job) => ({ job, taken: 0, found: /** @type {number | undefined} */ (undefined) }));
  }

  /** The ranges that still have candidates worth trying. */
  get open() {
    return this.ranges.filter(({ job, taken, found }) => found === undefined && taken < job.span);
  }

  /** How many candidates are left at worst. */
  get left() {
    return this.open.reduce((sum, { job, taken }) => sum + job.span - taken, 0);
  }

  /**
   * Searches to the end, or until `enough` says so. A later call goes on from there.
   * @param {Thread[]} threads
   * @param {AbortSignal} signal
   * @param {(spent: number, rate: number) => boolean} enough told after each slice the seconds that
   *   a thread has hashed for, and the best rate seen: a busy moment says little about a device
   * @returns {Promise<number>} that rate, in candidates a second over all threads
   */
  async run(threads, signal, enough) {
    let spent = 0, rate = 0, stopped = false;
    const loops = threads.map(async ({ run, slice }, index) => {
      for (let size = 1, { open } = this; open.length && !stopped; { open } = this) {
        // Threads on one range all waste their slice when one of them finds its answer.
        const range = open[index % open.length];
        const span = Math.min(size, range.job.span - range.taken);
        const start = range.job.start + range.taken;
        range.taken += span;
        const { found, took } = await run({ ...range.job, start, span });
        signal.throwIfAborted();
        range.found ??= found;
        this.tried += span;
        spent += took / 1000 / threads.length;
        // A shorter time is mostly the clock's rounding, and so is that of a slice cut short.
        if (took >= slice / 2 && found === undefined) rate = Math.max(rate, (span * threads.length * 1000) / took);
        size = Math.max(1, Math.min(2 * span, Math.round((span * slice) / took)));
        stopped ||= enough(spent, rate);
      }
    });
    await Promise.all(loops);
    return rate;
  }
}
