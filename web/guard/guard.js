// The challenge page: runs the widget, trades its pass for the cookie, and loads the same URL again.
// The page stands at the URL that the visitor asked for, so it never has to name a destination.

/** Milliseconds. A page that comes back this soon after its own reload has not been let through. */
const SOON = 20000;
/** One more try is fair, since a phone may have changed networks meanwhile. */
const MOST_RELOADS = 2;
const RELOADS_KEY = "stockade-guard-reloads";
/** Milliseconds after which a silent network counts as no network. */
const PATIENCE = 20000;

const element = (/** @type {string} */ id) => /** @type {HTMLElement} */ (document.getElementById(id));
const container = element("widget");
const route = (/** @type {string} */ name) => new URL(`../v1/guard/${container.dataset.sitekey}/${name}`, import.meta.url);
/** Sending a form again unasked could repeat a purchase, or complete another site's forgery. */
const mayReload = container.dataset.then === "reload";

/**
 * Shows a notice in place of the widget, with the way to go on.
 * @param {"no-cookies" | "stuck" | "unfinished" | "unsent"} notice
 */
function stop(notice) {
  container.hidden = element("lead").hidden = true;
  element(notice).hidden = false;
  const button = element(mayReload ? "retry" : "back");
  button.onclick = () => (mayReload ? location.reload() : history.back());
  button.hidden = false;
  button.focus();
}

/** How often in a row this URL has just reloaded itself. Asking clears the record. */
function takeReloads() {
  try {
    const last = JSON.parse(sessionStorage.getItem(RELOADS_KEY) ?? "{}");
    sessionStorage.removeItem(RELOADS_KEY);
    return last.url === location.href && Date.now() - last.at < SOON ? Number(last.count) : 0;
  } catch {
    return 0;
  }
}

const reloads = takeReloads();

function reload() {
  try {
    sessionStorage.setItem(RELOADS_KEY, JSON.stringify({ url: location.href, at: Date.now(), count: reloads + 1 }));
  } catch {
    // With no storage to count in, only a page that was not itself reloaded may go on unasked.
    const [arrival] = /** @type {PerformanceNavigationTiming[]} */ (performance.getEntriesByType("navigation"));
    if (arrival?.type === "reload") return stop("stuck");
  }
  location.reload();
}

/** @param {string} token */
async function clear(token) {
  try {
    const signal = AbortSignal.timeout(PATIENCE);
    const reply = await fetch(route("clear"), { method: "POST", body: JSON.stringify({ token }), referrerPolicy: "origin", signal });
    if (!reply.ok) return stop("unfinished");
    const { held } = await (await fetch(route("cookie"), { signal })).json();
    if (!held) stop("no-cookies");
    else if (mayReload) reload();
    else stop("unsent");
  } catch {
    stop("unfinished");
  }
}

const { stockade } = /** @type {Record<string, any>} */ (window);
if (!navigator.cookieEnabled) stop("no-cookies");
else if (reloads >= MOST_RELOADS) stop("stuck");
else if (!stockade) stop("unfinished");
else stockade.render(container, { callback: clear, "refresh-expired": "never" });
