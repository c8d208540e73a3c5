// The form that changes a site, and the way to remove it.

import { api } from "./api.js";
import { button, card, h, note } from "./dom.js";
import { actionForm, confirmThen, differences, labelled, option, textInput } from "./forms.js";
import { guardSettings } from "./site-guard.js";
import { HOSTS_HINT, MODES, parseHosts } from "./site-parts.js";
import { poolChooser, poolSamples } from "./site-pools.js";

const RULES_EXAMPLE = `[[rule]]
name = "office"
networks = ["203.0.113.0/24"]
then = "allow"`;

/** @type {(site: ListedSite) => DashboardView} */
export function siteSettings(site) {
  const element = h("div", { className: "columns lopsided follows" });
  async function refresh() {
    /** @type {ServiceStatus} */
    const { pools } = await api("status");
    // Built once, so that a refresh cannot touch what is being typed.
    if (element.hasChildNodes()) return;
    const samples = poolSamples();
    const usable = pools.filter(({ name, demo }) => site.pools.includes(name) || (site.mode === "demo" ? demo : !demo));
    element.append(h("div", {}, settingsForm(site, usable, samples.show), guardSettings(site), removal(site)), samples.element);
  }
  return { element, refresh };
}

/** @type {(site: ListedSite, pools: PoolStatus[], preview: (names: string[]) => void) => HTMLElement} */
function settingsForm(site, pools, preview) {
  const namesOf = (/** @type {boolean} */ ofWork) => pools.filter(({ kind }) => (kind === "work") === ofWork).map(({ name }) => name);
  const hosts = textInput({ required: site.mode === "live" });
  const modes = Object.keys(MODES).map((value) => h("input", { type: "radio", name: "mode", value, onchange: followMode }));
  const [puzzlePools, workPool] = [poolChooser(namesOf(false), preview), h("select")];
  const rounds = textInput({ placeholder: "Each kind's own", pattern: " *\\d+ *(/ *\\d+ *)?", title: "Two numbers, such as 2/3" });
  const [metered, partialCredit, longWork] = [1, 2, 3].map(() => h("input", { type: "checkbox" }));
  const rules = h("textarea", { rows: 6, spellcheck: false, placeholder: RULES_EXAMPLE });
  const mode = () => modes.find((input) => input.checked)?.value;
  /** @type {Record<string, unknown>} */
  let saved;

  /** Long work is on by default except in puzzle mode. It follows the mode unless the site departs from that default. */
  function followMode() {
    if (site.long_work === (site.challenge_mode !== "puzzle")) longWork.checked = mode() !== "puzzle";
  }

  const read = () => ({
    hosts: parseHosts(hosts.value),
    mode: mode(),
    pools: [workPool.value, ...puzzlePools.get()].filter(Boolean),
    rounds: rounds.value.replaceAll(" ", "").replace(/^\d+$/, "$&/$&") || null,
    metered: metered.checked,
    partial_credit: partialCredit.checked,
    long_work: longWork.checked,
    rules: rules.value.trim() ? rules.value : null,
  });

  function fill() {
    hosts.value = site.hosts.join(", ");
    for (const input of modes) input.checked = input.value === site.challenge_mode;
    const work = site.pools.find((name) => namesOf(true).includes(name));
    workPool.replaceChildren(...(work ? [] : [h("option", { value: "" }, "The default, if one is needed")]), ...namesOf(true).map((name) => h("option", {}, name)));
    workPool.value = work ?? "";
    puzzlePools.set(site.pools.filter((name) => name !== work));
    rounds.value = site.rounds ? `${site.rounds.needed}/${site.rounds.total}` : "";
    [metered.checked, partialCredit.checked, longWork.checked] = [site.metered, site.partial_credit, site.long_work];
    rules.value = site.rules ?? "";
    saved = read();
  }
  fill();

  async function save() {
    const sent = read();
    const change = differences(saved, sent);
    if (Object.keys(change).length === 0) return "Nothing has changed.";
    // Left out, long work might follow the new mode and differ from what the form shows.
    site = await api(`sites/${site.sitekey}`, "PATCH", change.mode ? { ...change, long_work: sent.long_work } : change);
    // The server may have made default pools for the new settings.
    if (site.pools.some((name) => !pools.some((pool) => pool.name === name))) ({ pools } = await api("status"));
    saved = sent;
    if (Object.keys(differences(sent, read())).length > 0) return "Saved, except for what you have changed since.";
    fill();
    return "Saved.";
  }

  const modeOptions = Object.values(MODES).map(({ name, hint }, at) => option(name, modes[at], hint));
  const fields = [
    card("Where and how", labelled("Hosts", hosts, HOSTS_HINT), h("fieldset", {}, h("legend", {}, "Mode"), ...modeOptions)),
    card(
      "Puzzles",
      note("A visitor starts on the first pool, and is offered the next after a failure. Keep an audio pool for those who cannot see pictures."),
      puzzlePools.element,
      h("div", { className: "fields" }, labelled("Rounds", rounds, "2/3 asks for two right answers out of three."), labelled("Pool of work", workPool, "It sets how much unseen work a browser does.")),
      option("Partial credit", partialCredit, "Once in an attempt, a nearly right answer earns another round."),
      option("Long work", longWork, "A visitor who cannot take a puzzle may wait through long work instead."),
    ),
    card(
      "Limits and rules",
      option("Metering", metered, "Rate limits and risk. Turn it off only for load tests and trusted callers."),
      labelled("Rules", rules, "In TOML. The first rule that matches decides: allow, work, puzzle or deny. Its conditions are networks, user_agent, headers, actions and, for the guard, paths."),
    ),
  ];
  const form = actionForm("Save changes", fields, save);
  form.className = "long-form";
  return form;
}

function removal(/** @type {ListedSite} */ { name, sitekey }) {
  const consequence = "Its sitekey and secret stop working at once, so nobody can pass the forms that use them. This cannot be undone.";
  const ask = button("Remove this site", () =>
    confirmThen(`Remove ${name}?`, [consequence], "Remove the site", async () => {
      await api(`sites/${sitekey}`, "DELETE");
      location.replace("#sites");
    }),
  );
  ask.className = "danger";
  return card("Remove", note("The site's keys stop working. Its pools stay."), h("div", { className: "row" }, ask));
}
