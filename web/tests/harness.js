// The real binary and a real browser, for the tests.

import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, mkdtempSync, readFileSync, rmSync } from "node:fs";
import { createRequire } from "node:module";
import { tmpdir } from "node:os";
import { delimiter, join } from "node:path";
import { createInterface } from "node:readline";
import { fileURLToPath } from "node:url";
import { chromium } from "playwright-core";

export const ADMIN_TOKEN = "admin-token-for-tests";
export const samplePath = (name) => fileURLToPath(new URL(`../../profiles/samples/${name}.xml`, import.meta.url));
export const sample = (name) => readFileSync(samplePath(name), "utf8");

const BINARY = process.env.TIDINGS_BINARY ?? fileURLToPath(new URL("../../target/debug/tidings", import.meta.url));
const AXE = readFileSync(createRequire(import.meta.url).resolve("axe-core/axe.min.js"), "utf8");

export function launchBrowser(extraArguments = []) {
  const onPath = process.env.PATH.split(delimiter)
    .map((folder) => join(folder, "chromium"))
    .find(existsSync);
  return chromium.launch({
    executablePath: process.env.CHROMIUM ?? onPath,
    args: ["--disable-quic", ...extraArguments],
  });
}

/** Waits until `look` gives something. The deadline only keeps a failure from hanging. */
export async function eventually(look) {
  for (const deadline = Date.now() + 60_000; Date.now() < deadline;) {
    const found = await look();
    if (found) return found;
    await new Promise((resolve) => setTimeout(resolve, 50));
  }
  assert.fail(`gave up waiting for ${look}`);
}

/** A service on a database of its own, which ends with the test. */
export async function startService(test, ...extraArguments) {
  const folder = mkdtempSync(join(tmpdir(), "tidings-"));
  const options = [
    "--listen",
    "127.0.0.1:0",
    "--database",
    `sqlite://${folder}/t.db`,
    "--admin-token",
    ADMIN_TOKEN,
    "--allow-private-targets",
  ];
  const child = spawn(BINARY, ["serve", ...options, ...extraArguments], { stdio: ["ignore", "pipe", "ignore"] });
  const exited = once(child, "exit");
  const stop = () => (child.kill("SIGKILL"), exited);
  test.after(() => stop().then(() => rmSync(folder, { recursive: true })));
  const [greeting] = await once(createInterface(child.stdout), "line");
  const url = greeting.split(" ").pop();
  const call = async (method, path, body, token = ADMIN_TOKEN) => {
    const text = typeof body === "object" ? JSON.stringify(body) : body;
    const response = await fetch(url + path, { method, body: text, headers: { authorization: `Bearer ${token}` } });
    assert.ok(response.ok, `${method} ${path}: ${response.status} ${response.ok || (await response.text())}`);
    return response.json().catch(() => null);
  };
  const version = (source, xml) => call("PUT", `/v1/sources/${source}/document?wait=true`, xml);
  const event = (source, xml) => call("POST", `/v1/sources/${source}/documents?wait=true`, xml);
  return { url, call, version, event, stop };
}

/** A page that fails its test on an uncaught error, or on anything that the Content-Security-Policy blocks. */
export async function openPage(test, browser, url, options = {}) {
  const context = await browser.newContext({ viewport: { width: 390, height: 844 }, hasTouch: true, ...options });
  const page = await context.newPage();
  const errors = [];
  page.on("pageerror", (error) => errors.push(error.message));
  page.on(
    "console",
    (message) => /Content Security Policy|Trusted/.test(message.text()) && errors.push(message.text()),
  );
  test.after(() => context.close().then(() => assert.deepEqual(errors, [])));
  if (options.before) await options.before(page);
  await page.goto(url);
  return page;
}

/** No finding of axe-core in either colour scheme, and nothing wider than the screen. */
export async function assertAccessible(page) {
  await page.locator(".skeleton:visible").first().waitFor({ state: "detached" });
  await page.evaluate(AXE);
  for (const colorScheme of ["dark", "light"]) {
    await page.emulateMedia({ colorScheme });
    const { violations } = await page.evaluate(() => globalThis.axe.run({ preload: false }));
    assert.deepEqual(
      violations.map(({ id, nodes }) => `${id}: ${nodes[0].html} ${nodes[0].failureSummary}`),
      [],
    );
  }
  assert.ok(await page.evaluate(() => document.documentElement.scrollWidth <= innerWidth), "the page scrolls sideways");
}

/** A new subscriber's page, and their own calls of the API. */
export async function joined(test, browser, service, options = {}) {
  const { token } = await service.call("POST", "/v1/admin/subscribers", { emails: options.emails ?? [] });
  const page = await openPage(test, browser, `${service.url}/#/join/${token}`, options);
  await page.locator(".empty").waitFor();
  const call = (method, path, body) => service.call(method, path, body, token);
  /** Gives the profile's text. */
  const save = async () => {
    await page.locator(".dock .primary").click();
    await page.waitForURL(/#\/(saved|profiles)$/);
    return (await call("GET", "/v1/profiles")).items.at(-1).profile;
  };
  const told = async () =>
    (await call("GET", "/v1/inbox")).items
      .reverse()
      .flatMap(({ cards }) => cards.map(({ lines }) => lines.map(({ text }) => text).join(" · ")));
  return { page, token, call, save, told, open: (route) => page.goto(`${service.url}/#/${route}`) };
}

export async function adminPage(test, browser, service, route) {
  const before = (page) => page.addInitScript((token) => sessionStorage.setItem("tidings.admin", token), ADMIN_TOKEN);
  return openPage(test, browser, `${service.url}/admin#/${route}`, { viewport: { width: 1280, height: 800 }, before });
}

export const button = (page, name) => page.getByRole("button", { name, exact: true });

/** The message beside a control. */
export async function errorAt(page, control) {
  const id = await eventually(() => control.getAttribute("aria-errormessage"));
  return page.locator(`#${id}`).innerText();
}
