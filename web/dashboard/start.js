// Adding a site, step by step, up to its first verified pass.

import { api } from "./api.js";
import { copyBox } from "./copy.js";
import { h, link, note, pageTitle } from "./dom.js";
import { actionForm, labelled, textInput } from "./forms.js";
import { redraw } from "./redraw.js";
import { HOSTS_HINT, findSite, parseHosts, secretPanel } from "./site-parts.js";
import { guessAddress, snippets } from "./snippets.js";

const STEPS = ["Name the site", "Add the widget to your form", "Check the pass on your server", "Try it", "Use your own pictures"];
/** As far back as statistics go. */
const WATCHED_HOURS = 720;

/** @type {{ figure: "attempts" | "passed" | "verified", done: string, waiting: string, help: string }[]} */
const MILESTONES = [
  {
    figure: "attempts",
    done: "The widget has started an attempt",
    waiting: "Waiting for the first attempt",
    help: "Open the page with your form. It has to be served from one of the site's hosts, and not opened as a file.",
  },
  { figure: "passed", done: "A visitor has passed", waiting: "Waiting for the first pass", help: "Let the box tick itself, or solve its puzzle." },
  {
    figure: "verified",
    done: "Your server has verified a pass",
    waiting: "Waiting for your server to verify a pass",
    help: "Send the form, so that your server calls siteverify.",
  },
];

/**
 * @param {string} title
 * @param {string} [sitekey] Of a site that was added before the page was reloaded.
 * @returns {DashboardView}
 */
export function startView(title, sitekey) {
  const bodies = STEPS.map(() => h("div", { className: "stack" }));
  const headings = STEPS.map((text) => h("h3", { tabIndex: -1 }, text));
  const steps = STEPS.map((_, at) => h("li", { className: "card" }, headings[at], bodies[at]));
  const [keys, page, server, trial, pictures] = bodies;
  const progress = h("div", { className: "stack", role: "status" });
  /** @type {ListedSite | undefined} */
  let site;
  let guess = "";

  const [name, hosts] = [textInput({ required: true, maxLength: 100 }), textInput({ required: true, placeholder: "shop.example, localhost" })];
  const fields = [labelled("Name", name, "Visitors never see it."), labelled("Hosts", hosts, HOSTS_HINT)];
  const form = actionForm("Add the site", fields, async () => {
    // First, since nothing may fail between making the secret and showing it.
    guess ||= await guessAddress();
    const added = await api("sites", "POST", { name: name.value.trim(), hosts: parseHosts(hosts.value) });
    if (form.isConnected) history.replaceState(null, "", `${location.hash.split("/")[0]}/${added.sitekey}`);
    showSteps(added, added.secret);
    headings[0].focus();
  });
  if (!sitekey) keys.append(form);

  /** @type {(added: ListedSite, secret?: string) => void} */
  function showSteps(added, secret) {
    site = added;
    headings[0].textContent = `Keep the keys of ${site.name}`;
    const lost = note("The secret was shown once. If you no longer have it, ", link("make a new one", `#sites/${site.sitekey}/install`), ".");
    keys.replaceChildren(copyBox("Sitekey", site.sitekey).element, secret ? secretPanel(secret) : lost);
    const code = snippets(site.sitekey, guess, secret);
    page.replaceChildren(...code.page);
    server.replaceChildren(...code.server);
    trial.replaceChildren(progress);
    pictures.replaceChildren(
      note("The starter pictures are public, so a bot can learn them in minutes. Pictures that only you have take that shortcut away."),
      h("div", { className: "row" }, link("Upload your own pictures", "#upload", "button primary"), link("Open the site's page", `#sites/${site.sitekey}`, "button")),
    );
    showProgress({ attempts: 0, passed: 0, verified: 0 });
  }

  function showProgress(/** @type {Pick<SiteStatistics, "attempts" | "passed" | "verified">} */ counts) {
    const reached = MILESTONES.findIndex(({ figure }) => counts[figure] === 0);
    const done = reached < 0 ? MILESTONES.length : reached;
    const items = MILESTONES.map((milestone, at) =>
      at < done
        ? h("li", { className: "done" }, milestone.done)
        : h("li", { className: at === done ? "next" : "" }, milestone.waiting, at === done ? h("small", {}, milestone.help) : ""),
    );
    const verdict = reached < 0 ? [h("p", { className: "success" }, `${site?.name} is protected.`)] : [];
    redraw(progress, h("ul", { className: "milestones" }, ...items), ...verdict);
    [true, counts.attempts > 0, counts.verified > 0, counts.verified > 0].forEach((isDone, at) => steps[at].classList.toggle("done", isDone));
  }

  async function refresh() {
    if (!site) guess = await guessAddress();
    if (!site && sitekey) {
      const found = await findSite(sitekey);
      if (found) showSteps(found);
      else keys.replaceChildren(form);
      sitekey = undefined;
    }
    if (site) showProgress(await api(`sites/${site.sitekey}/statistics?hours=${WATCHED_HOURS}`));
  }

  const lead = note("It takes two lines in your page and one call from your server.");
  return { element: h("div", { className: "narrow" }, pageTitle(title), lead, h("ol", { className: "steps" }, ...steps)), refresh };
}
