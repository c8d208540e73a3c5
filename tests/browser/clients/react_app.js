// A form guarded by @hcaptcha/react-hcaptcha, with one URL and one key changed.

import HCaptcha from "@hcaptcha/react-hcaptcha";
import { createElement, createRef } from "react";
import { createRoot } from "react-dom/client";

const mount = document.getElementById("app");
const { sitekey, scriptSource } = mount.dataset;
if (new URL(scriptSource).hostname !== "127.0.0.1") throw new Error("the script is not on loopback");

const root = createRoot(mount);
const captcha = createRef();
const events = [];
const record = (name) => (value) => events.push(value ? [name, value] : [name]);

const show = (props) =>
  root.render(
    createElement(HCaptcha, {
      ref: captcha,
      sitekey,
      scriptSource,
      // Or the component reports its errors to the vendor.
      sentry: false,
      onOpen: record("open"),
      onVerify: record("verify"),
      onError: record("error"),
      ...props,
    }),
  );

show();
window.app = { captcha, events, show, unmount: () => root.unmount() };
