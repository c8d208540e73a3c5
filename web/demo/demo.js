// The demo page: chooses a kind, and shows what the server makes of the pass.

const LANGUAGES = (
  "en ar bg bn ca cs da de el es fa fi fr he hi hr hu id it ja ko lt " +
  "ms nb nl pl pt ro ru sk sl sr sv th tl tlh tr uk ur vi zh zh-tw"
).split(" ");
/** The demo site is managed, so with no pool named it asks for work alone. */
const NO_PUZZLE = { kind: "none", summary: "work by the browser alone, as most visitors get" };

const page = /** @type {Record<string, any>} */ (window);
/** @param {string} id */
const byId = (id) => /** @type {HTMLElement} */ (document.getElementById(id));
const form = /** @type {HTMLFormElement} */ (byId("form"));
const theme = /** @type {HTMLSelectElement} */ (byId("theme"));
const language = /** @type {HTMLSelectElement} */ (byId("language"));
const widget = byId("widget");

/**
 * @param {string} path
 * @param {object} [body]
 */
async function call(path, body) {
  const headers = { "content-type": "application/json" };
  const reply = await fetch(path, body && { method: "POST", headers, body: JSON.stringify(body) });
  const content = await reply.json();
  if (!reply.ok) throw new Error(content.detail ?? reply.statusText);
  return content;
}

/**
 * @param {string} message
 * @param {{success: boolean}} [reply] what siteverify said
 */
function report(message, reply) {
  byId("verdict").textContent = message;
  byId("verdict").className = reply?.success ? "good" : "bad";
  byId("reply").textContent = JSON.stringify(reply, null, 2);
  byId("reply").hidden = byId("after").hidden = !reply;
}

/** @param {Error} error */
const complain = (error) => report(`The demo could not go on: ${error.message}`);

async function verify() {
  const reply = await call("demo/verify", Object.fromEntries(new FormData(form)));
  const message = reply.success
    ? "Success: the server accepted the pass."
    : "The server refused the pass. Each one works once, for a short time.";
  report(message, reply);
}

function restart() {
  report("");
  document.documentElement.dataset.theme = theme.value;
  page.stockade.render(widget, { theme: theme.value, hl: language.value });
}

/** @param {HTMLInputElement} radio */
async function chooseKind(radio) {
  // Until the pool is there, a click would get a puzzle of the kind before.
  widget.inert = true;
  try {
    const { pool } = radio.value === NO_PUZZLE.kind ? { pool: "" } : await call("demo/pools", { kind: radio.value });
    if (!radio.checked) return;
    widget.dataset.pool = pool;
    restart();
  } finally {
    if (radio.checked) widget.inert = false;
  }
}

/** @param {{kind: string, summary: string}} entry */
function kindOption({ kind, summary }) {
  const radio = document.createElement("input");
  Object.assign(radio, { type: "radio", name: "kind", value: kind, checked: kind === NO_PUZZLE.kind });
  radio.onchange = () => chooseKind(radio).catch(complain);
  const label = document.createElement("label");
  label.append(
    radio,
    Object.assign(document.createElement("b"), { textContent: kind }),
    Object.assign(document.createElement("span"), { textContent: summary }),
  );
  return label;
}

async function copySnippet() {
  // Plain http has no clipboard to write to; the selection is then ready for the keyboard.
  getSelection()?.selectAllChildren(byId("snippet"));
  const written = navigator.clipboard?.writeText(byId("snippet").innerText).then(() => true, () => false);
  byId("copy").textContent = (await written) ? "Copied" : "Selected: now press Ctrl+C";
}

page.demoPassed = () => verify().catch(complain);
form.onsubmit = (event) => {
  event.preventDefault();
  page.demoPassed();
};
byId("again").onclick = theme.onchange = language.onchange = restart;
byId("copy").onclick = copySnippet;
for (const code of LANGUAGES) {
  const name = new Intl.DisplayNames(code, { type: "language" }).of(code);
  language.append(Object.assign(new Option(name, code), { lang: code }));
}
for (const slot of document.querySelectorAll(".base")) {
  slot.textContent = new URL(".", location.href).href;
}
restart();
call("demo/kinds")
  .then((kinds) => byId("kinds").append(...[NO_PUZZLE, ...kinds].map(kindOption)))
  .catch(complain);
