// Firefox, over WebDriver BiDi, able to reach loopback and nothing else.

import { launch } from "puppeteer-core";

import { SITE_HOST, findProgram } from "./browser.js";

export const startFirefox = () =>
  launch({
    browser: "firefox",
    executablePath: findProgram("firefox-esr", "firefox"),
    extraPrefsFirefox: {
      // Every name, Firefox's own services included, is this machine.
      "network.dns.forceResolve": "127.0.0.1",
      "network.dns.localDomains": SITE_HOST,
      "network.proxy.type": 0,
      "network.trr.mode": 5,
    },
  });
