// A plain message, with the ways forward from it.

import { ICONS, button, enable, icon, make } from "./dom.js";

/** @type {Record<string, string>} */
const NOTICE_ICONS = { expired: ICONS.clock, busy: ICONS.clock, "long-work": ICONS.wait };

/**
 * @param {string} message the string's key
 * @param {import("./types.js").Action[]} actions the first is the one to take
 * @param {import("./types.js").Say} say
 * @param {number} wait seconds before the first action is of any use
 */
export function noticeView(message, actions, say, wait) {
  const buttons = actions.map(([name, press], index) =>
    button(index ? "plain" : "primary", () => (index || wait <= 0) && press(), say(name)),
  );
  const [first] = buttons;
  first.setAttribute("aria-describedby", "prompt");
  // Hidden from screen readers, which would read out every second.
  const seconds = make("span", "", { "aria-hidden": true });
  first.append(seconds);
  /** @param {number} left */
  function countDown(left) {
    wait = left;
    seconds.textContent = left > 0 ? ` (${left})` : "";
    enable(first, left <= 0);
    if (left > 0) setTimeout(countDown, 1000, left - 1);
  }
  countDown(Math.ceil(wait));
  const view = make("div", `notice ${message}`, {},
    icon(NOTICE_ICONS[message] ?? ICONS.alert),
    make("p", "", { id: "prompt", role: "alert" }, say(message)),
    ...buttons,
  );
  return { view, first };
}
