// Runs every test file in one process, so that they share one service and one browser.
// A single file also runs by itself: node tests/browser/demo.test.js

import { readdirSync } from "node:fs";

// First, or a test that needs no service could end the run while the service starts.
await import("./harness/index.js");

const files = readdirSync(import.meta.dirname).filter((name) => name.endsWith(".test.js"));
await Promise.all(files.map((name) => import(`./${name}`)));
