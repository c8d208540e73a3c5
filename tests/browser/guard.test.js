// A site that knows nothing of Stockade, behind each real proxy with its shipped configuration.

import assert from "node:assert/strict";
import { once } from "node:events";
import { mkdtemp, rm, writeFile } from "node:fs/promises";
import { createServer } from "node:http";
import { connect, createServer as createRelay } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { buffer } from "node:stream/consumers";
import { after, before, describe, it } from "node:test";

import { assertAccessible, newVisitor, service, until, workSite } from "./harness/index.js";
import { PROXY_NAMES, startProxy } from "./harness/proxies.js";

const RULES = `
[[rule]]
paths = ["/admin/*"]
then = "deny"

[[rule]]
paths = ["/search"]
then = "puzzle"
`;
const FORM = '<form method="post" action="/order"><input name="note" aria-label="Note"><button>Send</button></form>';
const HTML = { accept: "text/html" };
const STOCKADE = new URL(service.url);

const addressOf = async (server) => (await once(server.listen(0, "127.0.0.1"), "listening"), `127.0.0.1:${server.address().port}`);

for (const name of PROXY_NAMES) {
  describe(`a site guarded by ${name}`, () => {
    /** What has reached the site, as "GET /path". */
    const reached = [];
    const server = createServer(async (request, reply) => {
      const { length } = await buffer(request);
      reached.push(`${request.method} ${request.url}`);
      reply.writeHead(200, { "content-type": "text/html" }).end(`<h1>The shop</h1><p>${length} bytes</p>${FORM}`);
    });
    let proxy, places;

    before(async () => {
      const folder = await mkdtemp(join(tmpdir(), "stockade-rules-"));
      await writeFile(join(folder, "rules.toml"), RULES);
      const { sitekey } = await workSite({ flags: ["--unmetered", "--rules", join(folder, "rules.toml")] });
      await rm(folder, { recursive: true });
      places = { stockade: STOCKADE.host, site: await addressOf(server), sitekey };
      proxy = await startProxy(name, places);
    });
    after(async () => {
      await proxy?.stop();
      server.close();
    });

    /** A visitor, with the URLs of the pages that it has loaded. */
    async function arrive(test, options) {
      const visitor = await newVisitor(test, { ignoreHTTPSErrors: true, ...options });
      const loads = [];
      visitor.page.on("request", (request) => request.isNavigationRequest() && loads.push(request.url()));
      return { visitor, page: visitor.page, loads };
    }
    const inShop = (page) => page.getByRole("heading", { name: "The shop" }).waitFor();

    it("lands a visitor on the URL that was asked for, with one cookie", async (test) => {
      const { page, loads } = await arrive(test);
      const fetched = new Set();
      page.on("request", (request) => request.url().startsWith("blob:") || fetched.add(request.url().replace(/(\.stockade\/).*/, "$1")));
      const path = "//evil.example/a%20b?next=https://evil.example/&q=%2F+%22";
      await page.goto(`${proxy.origin}${path}#part`);
      await inShop(page);
      assert.equal(page.url(), `${proxy.origin}${path}#part`);
      assert.equal(loads.length, 2);
      fetched.delete(`${proxy.origin}/favicon.ico`);
      assert.deepEqual([...fetched], [proxy.origin + path, `${proxy.origin}/.stockade/`]);
      const cookies = (await page.context().cookies()).map(({ httpOnly, sameSite, secure }) => ({ httpOnly, sameSite, secure }));
      assert.deepEqual(cookies, [{ httpOnly: true, sameSite: "Lax", secure: proxy.origin.startsWith("https") }]);

      await page.goto(`${proxy.origin}/next`);
      await inShop(page);
      assert.equal(loads.length, 3);
      const upload = () => fetch("/upload", { method: "POST", body: new Uint8Array(2e6) }).then((reply) => reply.text());
      assert.match(await page.evaluate(upload), /2000000 bytes/);

      const [{ name, value }] = await page.context().cookies();
      const stolen = { cookie: `${name}=${value}`, "x-forwarded-for": "127.0.0.1" };
      assert.equal((await proxy.send("/", { headers: stolen })).status, 200);
      assert.equal((await proxy.send("/", { headers: stolen, localAddress: "127.0.9.1" })).status, 401);
    });

    it("asks for a puzzle where a rule says so, even of a visitor who has done work", async (test) => {
      const { visitor, page } = await arrive(test);
      await page.goto(proxy.origin);
      await inShop(page);
      await page.goto(`${proxy.origin}/search?q=1`);
      await page.getByText("Tick the box to continue.").waitFor();
      await assertAccessible(page);
      await visitor.enter(await visitor.open());
      await visitor.press(visitor.dialog.locator(".primary"));
      await inShop(page);
      assert.ok(reached.includes("GET /search?q=1"));
    });

    it("sends no form twice, and lets the visitor go back to one that was stopped", async (test) => {
      const { page } = await arrive(test);
      await page.goto(`${proxy.origin}/form`);
      await page.getByLabel("Note").fill("a long letter");
      await page.context().clearCookies();
      await page.getByRole("button", { name: "Send" }).click();
      await page.getByText("your form was not sent").waitFor();
      assert.ok(!reached.includes("POST /order"));
      await page.getByRole("button", { name: "Go back" }).click();
      await until("the form", async () => (await page.getByLabel("Note").inputValue()) === "a long letter");
      await page.getByRole("button", { name: "Send" }).click();
      await page.getByText("18 bytes").waitFor();
      assert.equal(reached.filter((line) => line === "POST /order").length, 1);
    });

    it("gives programs a problem document, and lets no disguised path or forged header through", async () => {
      const before = reached.length;
      const problem = await proxy.send("/a", { method: "POST", body: "a=b", headers: { accept: "application/json" } });
      assert.deepEqual([problem.status, JSON.parse(problem.body).code], [401, "no-clearance"]);
      const page = await proxy.send("/a", { headers: HTML });
      assert.deepEqual([page.status, page.headers["cache-control"], page.headers["x-robots-tag"]], [401, "no-store", "noindex, nofollow"]);
      assert.match((await proxy.send("/admin/a", { headers: HTML })).body, /Access refused/);
      for (const path of ["/feed/../admin/a", "//admin/a", "/feed/%2e%2e/admin/a", "/%61dmin/a"]) {
        assert.equal((await proxy.send(path)).status, 403, path);
      }
      for (const path of ["/feed/..%2fa", "/.stockade/../a", "/.stockade/..%2fa"]) assert.ok((await proxy.send(path)).status >= 400, path);
      for (const header of ["x-forwarded-uri", "x-original-uri", "x-original-url"]) {
        assert.equal((await proxy.send("/a", { headers: { [header]: "/robots.txt" } })).status, 401, header);
        const dropped = { [header]: "/robots.txt", connection: "x-forwarded-uri" };
        assert.equal((await proxy.send("/a", { headers: dropped })).status, 401, header);
      }
      assert.equal((await proxy.send("/robots.txt")).status, 200);
      assert.deepEqual(reached.slice(before).filter((line) => line !== "GET /favicon.ico"), ["GET /robots.txt"]);
    });

    for (const failOpen of [false, true]) {
      it(`lets ${failOpen ? "everyone" : "nobody"} through while Stockade is down, ${failOpen ? "if asked to" : "by default"}`, async (test) => {
        const sockets = [];
        const relay = createRelay((client) => {
          const upstream = connect(STOCKADE.port, "127.0.0.1");
          sockets.push(client, upstream);
          for (const socket of [client, upstream]) socket.on("error", () => client.destroy());
          client.pipe(upstream).pipe(client);
        });
        const own = await startProxy(name, { ...places, stockade: await addressOf(relay), failOpen });
        test.after(own.stop);
        test.after(() => relay.close());
        assert.equal((await own.send("/a")).status, 401);
        const huge = Object.fromEntries([1, 2, 3].map((number) => [`x-${number}`, "a".repeat(7000)]));
        assert.ok((await own.send("/a", { headers: huge })).status >= 400);
        relay.close();
        for (const socket of sockets) socket.destroy();
        if (failOpen) await until("the proxy to give way", async () => (await own.send("/a")).status === 200);
        else assert.ok((await own.send("/a")).status >= 500);
      });
    }

    // The rest is the page's own doing, which is the same behind every proxy.
    if (name !== "caddy") return;

    it("explains itself with JavaScript off, in the visitor's language", async (test) => {
      const { page, loads } = await arrive(test, { javaScriptEnabled: false, locale: "de-DE" });
      await page.goto(proxy.origin);
      assert.match(await page.locator("main").innerText(), /JavaScript/);
      assert.deepEqual([await page.locator("html").getAttribute("lang"), loads.length], ["de", 1]);
    });

    it("explains itself and does not reload when the cookie is not kept", async (test) => {
      const { page, loads } = await arrive(test, { viewport: { width: 320, height: 640 }, colorScheme: "dark" });
      await page.route("**/cookie", async (route) => {
        await page.context().clearCookies();
        await route.continue();
      });
      await page.goto(proxy.origin);
      await page.getByText("Allow cookies for this site").waitFor();
      await assertAccessible(page);
      assert.deepEqual([loads.length, await page.evaluate(() => document.documentElement.scrollWidth)], [1, 320]);
      await page.unroute("**/cookie");
      await page.getByRole("button", { name: "Try again" }).click();
      await inShop(page);
    });

    it("stops reloading when a cookie is kept and never works", async (test) => {
      const { page, loads } = await arrive(test);
      await page.route("**/cookie", async (route) => {
        const [cookie] = await page.context().cookies();
        await page.context().addCookies([{ ...cookie, value: "useless" }]);
        await route.continue();
      });
      await page.goto(proxy.origin);
      await page.getByText("the site did not let you in").waitFor();
      assert.equal(loads.length, 3);
    });

    it("shows its counts in the dashboard, where a dry run can be started", async (test) => {
      const { page } = await arrive(test, { viewport: { width: 1200, height: 900 } });
      await page.goto(`${service.admin}/#sites/${places.sitekey}/settings`);
      await page.getByLabel("Admin token").fill((await service.cli("admin-token")).token);
      await page.getByRole("button", { name: "Sign in" }).click();
      await page.getByLabel("Dry run").check();
      await page.getByRole("button", { name: "Save the guard" }).click();
      await until("the dry run", async () => (await proxy.send("/a")).status === 200);
      await assertAccessible(page);
      await page.getByRole("link", { name: "Statistics" }).click();
      const figure = (name) => page.getByRole("region", { name: "Guard" }).locator(`dt:text-is("${name}") + dd`).innerText();
      assert.equal(await figure("Would be challenged"), "1");
      for (const name of ["Had a clearance", "Challenged", "Clearances earned", "Denied"]) assert.ok(Number(await figure(name)) > 0, name);
      await assertAccessible(page);
    });
  });
}
