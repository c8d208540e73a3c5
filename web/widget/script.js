// What the script's own URL says: where the service is, and which vendor it stands in for.

const NATIVE = { path: "widget.js", global: "stockade", container: "stockade" };
const FLAVOURS = [
  { path: "recaptcha/api.js", global: "grecaptcha", container: "g-recaptcha" },
  { path: "recaptcha/enterprise.js", global: "grecaptcha", container: "g-recaptcha" },
  { path: "1/api.js", global: "hcaptcha", container: "h-captcha" },
  { path: "turnstile/v0/api.js", global: "turnstile", container: "cf-turnstile" },
  NATIVE,
];

/** @param {string} url */
const flavourOf = (url) => FLAVOURS.find(({ path }) => url.split("?")[0].endsWith(`/${path}`));

// There is no current script under type="module".
const SCRIPT = /** @type {HTMLScriptElement} */ (
  document.currentScript ?? [...document.scripts].reverse().find(({ src }) => flavourOf(src))
);

export const FLAVOUR = flavourOf(SCRIPT.src) ?? NATIVE;
export const PARAMS = new URL(SCRIPT.src).searchParams;

const BASE = new URL(FLAVOUR.path.replace(/[^/]+\//g, "../").replace(/[^/]+$/, "./"), SCRIPT.src);

/** hCaptcha also answers to reCAPTCHA's global and field, and sites rely on that. */
export const ALSO_RECAPTCHA =
  FLAVOUR.global === "hcaptcha" && PARAMS.get("recaptchacompat") !== "off";

/** reCAPTCHA and hCaptcha wait for a click, default to a light theme, and put the pass in a textarea. */
export const CLASSIC = FLAVOUR.global.endsWith("captcha");

/** The page's global object, which sites read and write by name. */
export const PAGE = /** @type {Record<string | symbol, any>} */ (window);

/**
 * A service path as a URL, keeping any sub-path that a proxy has put the service under.
 * @param {string} path
 */
export const locate = (path) => new URL(path.replace(/^\//, ""), BASE).href;

/**
 * Calls a site's function, given as itself or by its global name. A fault in it is the page's to
 * see, and must not stop the widget.
 * @param {unknown} callback
 * @param {unknown[]} values
 */
export function callSite(callback, ...values) {
  try {
    const found =
      typeof callback === "string"
        ? callback.split(".").reduce((owner, name) => owner?.[name], PAGE)
        : callback;
    if (typeof found === "function") found(...values);
    else if (callback) console.warn(`Stockade: ${callback} is not a function`);
  } catch (error) {
    reportError(error);
  }
}
