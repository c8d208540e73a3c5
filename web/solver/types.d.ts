/** A run of candidates: `span` of them, from `start`. */
export interface Range {
  start: number;
  span: number;
}

export interface Part extends Range {
  salt: string;
  tag: string;
}

export interface Work {
  memory_kib: number;
  iterations: number;
  parts: Part[];
}

export type Argon2Job = Part & Omit<Work, "parts">;

export interface ProofJob extends Range {
  salt: string;
  bits: number;
  /** Whether to hash with `crypto.subtle`. */
  native?: boolean;
}

export type Job = Argon2Job | ProofJob;

export interface Outcome {
  found: number | undefined;
  /** Milliseconds spent hashing. */
  took: number;
}

/** One thread that takes jobs, one at a time. */
export interface Thread {
  run(job: Job): Promise<Outcome>;
  /** The milliseconds that a job should take there. */
  slice: number;
}

/** Takes the input of H0, the number of blocks and the passes. The tag is good until the next call. */
export type Argon2 = (input: Uint8Array, blocks: number, passes: number) => Uint8Array;

export interface Context {
  signal: AbortSignal;
  /** Told how far along the search is, from 0 to 1. */
  progress(share: number): void;
  /** How long the search is worth going on with. */
  seconds: number;
}
