// A page guarded by recaptcha-v3, with one URL and one key changed.

import { load } from "recaptcha-v3";

const { sitekey, scriptSource } = document.getElementById("app").dataset;
if (new URL(scriptSource).hostname !== "127.0.0.1") throw new Error("the script is not on loopback");

const loading = load(sitekey, { customUrl: scriptSource, useEnterprise: scriptSource.endsWith("enterprise.js") });
window.app = { execute: async (action) => (await loading).execute(action) };
