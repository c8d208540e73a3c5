export interface Media {
  url: string;
  width: number;
  height: number;
  type: string;
}

export interface Challenge {
  challenge: string;
  kind: string;
  input: "clicks" | "text" | "choice" | "pairs" | "select" | "angles" | "point" | "work";
  prompt: string;
  media: Media[];
  expires_in: number;
  choices?: string[];
  regions?: number[][];
  max_clicks?: number;
  /** The label that the prompt ends with. */
  subject?: string;
  /** The corners of the piece in the first region. */
  outline?: number[][];
  round?: { number: number; right: number; needed: number; total: number };
  audio_pool?: string;
  /** Whether the site offers long work in place of this puzzle. */
  long_work?: boolean;
  work?: import("../solver/types.js").Work;
}

export type Answer =
  | { clicks: number[][] }
  | { text: string }
  | { choice: number }
  | { pairs: number[][] }
  | { selected: number[] }
  | { angles: number[] }
  | { point: number[] }
  | { counters: number[] };

export type Verdict =
  | { status: "passed"; token: string; expires_in: number }
  | { status: "failed"; next_pool?: string }
  | { status: "next"; next: Challenge };

/** Told how far along some hashing is, from 0 to 1. */
export type Progress = (share: number) => void;

/** The string for a key, with each `{name}` filled in; empty if there is none. */
export type Say = (key: string, values?: Record<string, number>) => string;

/** What the widget gives a puzzle. */
export interface Host {
  say: Say;
  /** The URL of the picture or the sound. */
  source: string;
  /** The audio pool, while the visitor has chosen it. */
  audio?: string;
  /** Asks for another puzzle: from the audio pool named, or a picture. */
  renew(audio?: string): void;
  /** Asks for long work instead. */
  wait(): void;
  submit(answer: Answer): void;
  /** Tells a screen reader. */
  announce(news: string): void;
  /** Reports that the sound has failed to load. */
  lost(): void;
}

/** What an input is built from. */
export interface Task {
  challenge: Challenge;
  /** The picture or the sound player, already loaded. */
  media: HTMLElement;
  say: Say;
  /** Reports the answer so far, or null while it is incomplete, and what to tell a screen reader. */
  update(answer: Answer | null, news?: string): void;
}

export interface Control {
  nodes: HTMLElement[];
  /** Takes the focus when the puzzle appears. */
  first: HTMLElement;
  undo?: () => void;
}

/** A string's key, and what its button does. */
export type Action = [string, () => void];

/** A site's options, as given to `render`. */
export type Options = Record<string, any>;

/** A widget's id, its container, or a selector or element id for the container. */
export type Handle = string | number | Element | null | undefined;
