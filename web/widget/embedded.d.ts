// src/http/assets defines these ahead of the modules when it joins them.

/** widget.css in the first script, and puzzle.css in the puzzles' module. */
export const STYLE: string;
/** The strings of lang/en.json that come before any puzzle. */
export const ENGLISH: Record<string, string>;
/** The names of the files in lang/. */
export const LANGUAGES: string[];
