// src/http/assets.rs defines these ahead of the modules when it joins them.

/** widget.css */
export const STYLE: string;
/** lang/en.json */
export const ENGLISH: Record<string, string>;
/** The names of the files in lang/. */
export const LANGUAGES: string[];
