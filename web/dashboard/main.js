// Signs in, shows the page that the URL's fragment names, and keeps it fresh.

import { Unauthorized, api, operator, publicAddress, token } from "./api.js";
import { h } from "./dom.js";
import { home, openPage } from "./routes.js";

const REFRESH_MS = 5000;
const SIGN_IN_LINK = "#sign-in=";
const SPENT_LINK = "That sign-in link has been used or has expired. Sign in with the admin token instead.";

const byId = (/** @type {string} */ id) => /** @type {HTMLElement} */ (document.getElementById(id));
const [tokenInput, operatorInput] = /** @type {HTMLInputElement[]} */ ([byId("token"), byId("operator")]);

/** @type {DashboardView | undefined} */
let view;
let timer = 0;

async function refresh() {
  const refreshed = view;
  let problem = "";
  try {
    if (!document.hidden || !view?.element.isConnected) await view?.refresh();
  } catch (error) {
    problem = /** @type {Error} */ (error).message;
    if (error instanceof Unauthorized && view === refreshed) return signOut(problem);
  }
  if (!view || view !== refreshed) return;
  // Shown only now, so that a wrong token never gets a glimpse of an empty section.
  if (!view.element.isConnected) showPage(view.element);
  // Setting it again would have a screen reader repeat it.
  if (byId("problem").textContent !== problem) byId("problem").textContent = problem;
  clearTimeout(timer);
  timer = setTimeout(refresh, REFRESH_MS);
}

/** With no section, shows the sign-in form. */
function showPage(/** @type {HTMLElement[]} */ ...section) {
  const losesFocus = document.querySelector("main")?.contains(document.activeElement);
  byId("view").replaceChildren(...section);
  byId("nav").hidden = section.length === 0;
  byId("sign-in").hidden = section.length > 0;
  if (losesFocus) byId("view").focus({ preventScroll: true });
  scrollTo(0, 0);
}

function signOut(problem = "") {
  for (const value of [token, operator, publicAddress]) value.forget();
  view = undefined;
  showPage();
  document.title = "Sign in · Stockade";
  byId("problem").textContent = problem;
  tokenInput.focus();
}

/** Trades a link's code for the token. A tab that is signed in already needs none. */
async function signInByLink(/** @type {string} */ code) {
  history.replaceState(null, "", location.pathname + location.search);
  try {
    token.set((await api("sign-in", "POST", { code })).token);
  } catch (error) {
    if (token.get() === null) return signOut(error instanceof Unauthorized ? SPENT_LINK : /** @type {Error} */ (error).message);
  }
  navigate();
}

/** Stands in until it is known which page to land on, so that a failure to find out is shown and retried like any other. */
function landingView() {
  const landing = {
    element: h("div"),
    async refresh() {
      const fragment = await home();
      if (view !== landing) return;
      history.replaceState(null, "", fragment);
      navigate();
    },
  };
  return landing;
}

function navigate() {
  if (location.hash.startsWith(SIGN_IN_LINK)) return void signInByLink(location.hash.slice(SIGN_IN_LINK.length));
  if (token.get() === null) return signOut();
  const page = openPage(location.hash, refresh);
  for (const link of byId("nav").querySelectorAll("a")) link.ariaCurrent = link.hash === page?.section ? "page" : null;
  if (page) document.title = `${page.title} · Stockade`;
  view = page?.view ?? landingView();
  refresh();
}

byId("sign-in").onsubmit = (event) => {
  event.preventDefault();
  token.set(tokenInput.value.trim());
  operator.set(operatorInput.value.trim());
  tokenInput.value = "";
  navigate();
};
byId("sign-out").onclick = () => {
  operatorInput.value = "";
  signOut();
};
window.onhashchange = navigate;
document.onvisibilitychange = refresh;
navigate();
