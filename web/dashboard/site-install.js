// A site's keys, and the code that uses them.

import { api } from "./api.js";
import { copyBox } from "./copy.js";
import { button, card, h, note, select } from "./dom.js";
import { moment } from "./format.js";
import { confirmThen, labelled } from "./forms.js";
import { secretPanel } from "./site-parts.js";
import { guessAddress, snippets } from "./snippets.js";

const OVERLAPS = { "For a day": "24h", "For an hour": "1h", "For a week": "7d", "No longer": "0s" };

/** @type {(site: ListedSite) => DashboardView} */
export function siteInstall(site) {
  const overlap = select(OVERLAPS, () => {});
  const [secret, oldSecret, code] = [h("div", { className: "stack", role: "status" }), note(), h("div")];

  function showOverlap(/** @type {ListedSite} */ { old_secret_until: until }) {
    oldSecret.hidden = !until;
    oldSecret.textContent = until && `The previous secret works until ${moment(until)}.`;
  }
  showOverlap(site);

  function askToReplace() {
    const consequences = [
      overlap.value === OVERLAPS["No longer"]
        ? "The present secret stops working at once, and your server cannot verify passes until it has the new one."
        : `The present secret keeps working ${overlap.selectedOptions[0].text.toLowerCase()}. Give your server the new one before then.`,
      ...(oldSecret.hidden ? [] : ["The previous secret stops working at once."]),
    ];
    confirmThen(`Replace the secret of ${site.name}?`, consequences, "Replace the secret", async () => {
      const saved = await api(`sites/${site.sitekey}`, "PATCH", { new_secret: true, overlap: overlap.value });
      secret.replaceChildren(secretPanel(saved.secret));
      showOverlap(saved);
    });
  }

  async function refresh() {
    const guess = await guessAddress();
    if (code.hasChildNodes()) return;
    const { page, server } = snippets(site.sitekey, guess);
    code.append(card("In your page", ...page), card("On your server", ...server));
  }

  const keys = card(
    "Keys",
    copyBox("Sitekey", site.sitekey).element,
    note("The sitekey is public. The secret is shown only when it is made, so replace it if it is lost or has leaked."),
    h("div", { className: "row" }, labelled("Keep the present secret working", overlap), button("Make a new secret", askToReplace)),
    secret,
    oldSecret,
  );
  return { element: h("div", { className: "columns lopsided" }, code, keys), refresh };
}
