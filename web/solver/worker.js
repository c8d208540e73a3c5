// A worker's script. Its first message holds the WebAssembly, if any, and each later one a job.

import { jobRunner } from "./jobs.js";

onmessage = ({ data: code }) => {
  const run = jobRunner(code ?? undefined);
  // `reportError` reaches the page as the worker's error event, which a rejection would not.
  onmessage = ({ data: job }) => run(job).then((outcome) => postMessage(outcome), reportError);
  postMessage("ready");
};
