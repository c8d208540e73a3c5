// Signs in, shows the section that the URL's fragment names, and keeps it fresh.

import { Unauthorized, token } from "./api.js";
import { libraryView } from "./library.js";
import { poolsView } from "./pools.js";
import { rotationView, sitesView } from "./tables.js";

const REFRESH_MS = 5000;
const VIEWS = new Map([
  ["#pools", poolsView],
  ["#library", libraryView],
  ["#rotation", rotationView],
  ["#sites", sitesView],
]);

const byId = (/** @type {string} */ id) => /** @type {HTMLElement} */ (document.getElementById(id));
const tokenInput = /** @type {HTMLInputElement} */ (byId("token"));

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
  byId("problem").textContent = problem;
  clearTimeout(timer);
  timer = setTimeout(refresh, REFRESH_MS);
}

/** With no section, shows the sign-in form. */
function showPage(/** @type {HTMLElement[]} */ ...section) {
  byId("view").replaceChildren(...section);
  byId("nav").hidden = section.length === 0;
  byId("sign-in").hidden = section.length > 0;
}

function signOut(problem = "") {
  token.forget();
  view = undefined;
  showPage();
  byId("problem").textContent = problem;
  tokenInput.focus();
}

function navigate() {
  if (token.get() === null) return signOut();
  const section = VIEWS.has(location.hash) ? location.hash : "#pools";
  for (const link of document.links) link.ariaCurrent = link.hash === section ? "page" : null;
  view = VIEWS.get(section)?.(refresh);
  refresh();
}

byId("sign-in").onsubmit = (event) => {
  event.preventDefault();
  token.set(tokenInput.value.trim());
  tokenInput.value = "";
  navigate();
};
byId("sign-out").onclick = () => signOut();
window.onhashchange = navigate;
document.onvisibilitychange = refresh;
navigate();
