// What a site pastes into its page and its server.

import { api, publicAddress } from "./api.js";
import { copyBox } from "./copy.js";
import { h, note, select } from "./dom.js";
import { labelled, textInput } from "./forms.js";

/** The default of `http.listen`, for a worker, which has no public listener to ask about. */
const USUAL_PORT = 8080;
const LOOPBACK = /^(localhost|127\.[\d.]+|\[::1\])$/;

/** @type {(base: string, sitekey: string) => string} */
const pageSnippet = (base, sitekey) => `<script src="${base}/widget.js" async defer></script>
<div class="stockade" data-sitekey="${sitekey}"></div>`;

/** @type {Record<string, (url: string, secret: string) => string>} */
const VERIFY_EXAMPLES = {
  curl: (url, secret) => `curl ${url} \\
  -d response=PASS \\
  -d secret=${secret}`,
  "Node.js": (url) => `const reply = await fetch("${url}", {
  method: "POST",
  body: new URLSearchParams({
    secret: process.env.CAPTCHA_SECRET,
    response: form.get("stockade-response") ?? "",
  }),
});
const { success } = await reply.json();
if (success !== true) throw new Error("The CAPTCHA was not passed");`,
  Python: (url) => `reply = requests.post("${url}", timeout=10, data={
    "secret": os.environ["CAPTCHA_SECRET"],
    "response": request.form.get("stockade-response", ""),
})
if reply.json().get("success") is not True:
    abort(403)`,
  PHP: (url) => `$call = curl_init("${url}");
curl_setopt($call, CURLOPT_RETURNTRANSFER, true);
curl_setopt($call, CURLOPT_POSTFIELDS, http_build_query([
    "secret" => getenv("CAPTCHA_SECRET"),
    "response" => $_POST["stockade-response"] ?? "",
]));
if ((json_decode(curl_exec($call), true)["success"] ?? false) !== true) {
    http_response_code(403);
    exit;
}`,
};

/** The public listener is taken to be on the dashboard's host. A dashboard with no port of its own is behind a proxy. */
export async function guessAddress() {
  const { public_port } = await api("node");
  return location.port ? `http://${location.hostname}:${public_port ?? USUAL_PORT}` : location.origin;
}

function parseAddress(/** @type {string} */ text) {
  try {
    const url = new URL(text);
    return /^https?:$/.test(url.protocol) ? url : undefined;
  } catch {
    return undefined;
  }
}

function adviceOn(/** @type {URL | undefined} */ url) {
  if (!url) return "Write it like https://captcha.example.com.";
  if (LOOPBACK.test(url.hostname)) return "This address works only on the computer that runs Stockade. Before you go live, enter the one that visitors can reach.";
  if (url.protocol === "http:") return "A page on HTTPS cannot load the widget from an HTTP address.";
  return "Your visitors' browsers and your server must both be able to reach it.";
}

/**
 * The contents of two steps, `page` and `server`, which share an address.
 * @param {string} sitekey
 * @param {string} guess
 * @param {string} [secret] Known only just after it was made.
 */
export function snippets(sitekey, guess, secret = "SECRET") {
  const address = textInput({ type: "url", value: publicAddress.get() || guess });
  const advice = h("span");
  const language = select(Object.fromEntries(Object.keys(VERIFY_EXAMPLES).map((name) => [name, name])), show);
  language.ariaLabel = "Language";
  const [html, example] = [copyBox("Snippet"), copyBox("Example", "", language)];

  function show() {
    const url = parseAddress(address.value);
    const base = url ? (url.origin + url.pathname).replace(/\/+$/, "") : guess;
    advice.textContent = adviceOn(url);
    advice.className = url ? "" : "bad";
    html.code.textContent = pageSnippet(base, sitekey);
    example.code.textContent = VERIFY_EXAMPLES[language.value](`${base}/siteverify`, secret);
  }
  address.oninput = () => {
    publicAddress.set(address.value);
    show();
  };
  show();

  const code = (/** @type {string} */ text) => h("code", {}, text);
  return {
    page: [
      note("Paste this inside the form. The widget adds a hidden field, ", code("stockade-response"), ", that holds the visitor's pass."),
      html.element,
      labelled("Stockade's public address", address, advice),
    ],
    server: [
      note("When the form arrives, send that pass to siteverify with your secret, and go on only if ", code("success"), " is true. Without this step the form is not protected."),
      example.element,
    ],
  };
}
