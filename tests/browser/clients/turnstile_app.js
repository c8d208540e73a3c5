// A form guarded by @marsidev/react-turnstile, with one URL and one key changed.

import { DEFAULT_ONLOAD_NAME, DEFAULT_SCRIPT_ID, Turnstile } from "@marsidev/react-turnstile";
import { createElement, createRef } from "react";
import { createRoot } from "react-dom/client";

const mount = document.getElementById("app");
const { sitekey, scriptSource } = mount.dataset;
if (new URL(scriptSource).hostname !== "127.0.0.1") throw new Error("the script is not on loopback");

// The component has no setting for its script's URL, but lets the page load the script instead.
const src = `${scriptSource}?onload=${DEFAULT_ONLOAD_NAME}&render=explicit`;
document.head.append(Object.assign(document.createElement("script"), { id: DEFAULT_SCRIPT_ID, src }));

const root = createRoot(mount);
const captcha = createRef();
const events = [];
const record = (name) => (value) => events.push(value ? [name, value] : [name]);

const show = (props) =>
  root.render(
    createElement(Turnstile, {
      ref: captcha,
      siteKey: sitekey,
      injectScript: false,
      onSuccess: record("success"),
      onError: record("error"),
      onBeforeInteractive: record("before-interactive"),
      onAfterInteractive: record("after-interactive"),
      ...props,
    }),
  );

show();
window.app = { captcha, events, show };
