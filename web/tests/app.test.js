import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { after, test } from "node:test";
import { gzipSync } from "node:zlib";
import { assertAccessible, button, eventually, launchBrowser, openPage, sample, startService } from "./harness.js";

const browser = await launchBrowser();
after(() => browser.close());

const withItem = (inside) => sample("news").replace("<item>", `<item>${inside}</item><item>`);

async function signedUp(t, service, options) {
  const page = await openPage(t, browser, service.url, options);
  await button(page, "Get started").click();
  await page.getByRole("heading", { name: "What to follow" }).waitFor();
  return page;
}

async function openForm(page, source) {
  await page.getByRole("link", { name: /^Something else/ }).click();
  await page.getByRole("link", { name: source }).click();
}

async function save(page) {
  await button(page, "Save").click();
  await page.getByRole("heading", { name: /^(Saved|Following)$/ }).waitFor();
}

test("from the link to a first item, by tapping alone", async (t) => {
  const service = await startService(t);
  await service.version("news", sample("news"));
  const page = await openPage(t, browser, service.url, { timezoneId: "Europe/Berlin" });
  await assertAccessible(page);
  await button(page, "Get started").click();
  await page.getByRole("heading", { name: "What to follow" }).waitFor();
  await assertAccessible(page);
  await openForm(page, /news/i);
  await button(page, "2 matches now").waitFor();

  await button(page, "Add a condition").click();
  await page.getByLabel("Field", { exact: true }).selectOption({ label: "Category" });
  await button(page, "Save").click();
  await page.getByText("Fill this in, or remove the condition.").waitFor();
  await button(page, "Transit").click();
  await button(page, "1 match now").waitFor();
  assert.match(await page.locator(".notification").innerText(), /^Transit\s+Bus 11 is diverted at the market$/);
  await assertAccessible(page);
  await save(page);
  await assertAccessible(page);

  await page.getByRole("link", { name: "Go to the inbox" }).click();
  await page.getByText("Nothing yet").waitFor();
  // No link and no guid: it must not go missing for that.
  await service.version("news", withItem("<title>Trams return</title><category>Transit</category>"));
  await page.getByText("Trams return").waitFor();
  await assertAccessible(page);
  await page.getByRole("link", { name: "Transit" }).click();
  await page.getByRole("heading", { name: "Trams return" }).waitFor();
  await assertAccessible(page);
  assert.equal((await service.call("GET", "/v1/admin/subscribers")).items[0].time_zone, "Europe/Berlin");
});

test("a profile reopens in the form, and can be paused and deleted", async (t) => {
  const service = await startService(t);
  await service.event("alerts", sample("alert"));
  const page = await signedUp(t, service, {
    geolocation: { latitude: 29.76043, longitude: -95.36981 },
    permissions: ["geolocation"],
  });
  await openForm(page, "Alerts");
  await button(page, "Add a condition").click();
  await page.getByLabel("Condition", { exact: true }).selectOption("oneOf");
  await button(page, "Flood Warning").click();
  const odd = 'Odd "]]> -- <!-- \\';
  await page.getByLabel("Values", { exact: true }).fill(odd);
  await button(page, odd).click();
  await button(page, "Add a condition").click();
  await page.getByLabel("Field", { exact: true }).nth(1).selectOption({ label: "Area on the map" });
  await button(page, "Where I am").click();
  await page.locator(".chosen", { hasText: "Houston" }).waitFor();
  await page.getByLabel("Name", { exact: true }).fill("Home & <garden>");
  await page.getByLabel("Other times").check();
  await page.getByLabel("Period").selectOption("week");
  await page.getByLabel("On", { exact: true }).selectOption("Friday");
  await page.getByText("More ways").click();
  await page.getByLabel("ntfy", { exact: true }).check();
  await page.getByLabel("Topic URL").fill("http://127.0.0.1:9/floods");
  await assertAccessible(page);
  await save(page);
  assert.equal((await service.event("alerts", sample("alert"))).matched, 1);
  assert.equal((await service.event("alerts", sample("alert").replaceAll("-95.", "-85."))).matched, 0);

  await page.goto(`${service.url}/#/profiles`);
  await page.getByText(/covers Houston.*each Friday at 7:30.AM, to your devices and ntfy/).waitFor();
  await assertAccessible(page);
  await page.getByRole("link", { name: "Edit" }).click();
  assert.equal(await page.getByLabel("Name", { exact: true }).inputValue(), "Home & <garden>");
  assert.equal(await button(page, odd).getAttribute("aria-pressed"), "true");
  await page.locator(".chosen", { hasText: "Houston" }).waitFor();
  await save(page);
  await button(page, "Snooze").click();
  await page.getByLabel("Until I turn it on").check();
  await button(page.getByRole("dialog"), "Snooze").click();
  await page.getByRole("button", { name: /^Resume/ }).waitFor();
  assert.equal((await service.event("alerts", sample("alert"))).matched, 0);
  await page.getByRole("button", { name: /^Delete/ }).click();
  await button(page.getByRole("dialog"), "Delete").click();
  await page.getByText("You follow nothing yet").waitFor();
});

test("the preview explains, and the XML tab marks an error in place", async (t) => {
  const service = await startService(t);
  await service.version(
    "rates",
    "<rates><day on='2026-01-02'><rate of='USD' note='x'>1,08</rate><rate of='CHF'>0,94</rate></day></rates>",
  );
  const page = await signedUp(t, service);
  await openForm(page, "Rates");
  await page.getByLabel(/^Note/).check();
  await button(page, "2 matches now").waitFor();
  await button(page, "Add a condition").click();
  await page.getByLabel("Number").fill("1");
  await button(page, "1 match now").waitFor();
  await page.getByLabel("Number").fill("5");
  await page.getByText(/nothing meets at the moment: .* is above 5/).waitFor();

  await page.getByRole("tab", { name: "Form" }).press("ArrowRight");
  await page.getByText(/is never met.*"1,08", "0,94"/).waitFor();
  const text = page.getByLabel("The profile’s XML");
  const generated = await text.inputValue();
  await text.fill(generated.replace("{$of}", "😀 {$oops}"));
  assert.equal(await page.locator("mark").innerText(), "$oops");
  await assertAccessible(page);
  await text.fill(generated.replace("> 5", "> 0"));
  await button(page, "2 matches now").waitFor();
  await save(page);
  await page.goto(`${service.url}/#/profiles`);
  await page.getByRole("link", { name: /^Edit/ }).click();
  assert.match(await text.inputValue(), /> 0/);
});

test("script in a feed's titles is only ever text", async (t) => {
  const service = await startService(t);
  const hostile = (
    n,
  ) => `<guid>${n}</guid><link>javascript:window.hacked=1</link><category>&lt;img src=x onerror="window.hacked=1"&gt;</category>
    <title>Story ${n} &lt;script&gt;window.hacked=1&lt;/script&gt;&amp;lt;b onclick="window.hacked=1"&amp;gt;<script>1</script></title>`;
  await service.version("news", withItem(hostile(1)));
  await service.call("PUT", "/v1/admin/sources/news", { title: "<img src=x onerror=window.hacked=1>" });
  const page = await signedUp(t, service);
  const assertInert = async () =>
    assert.deepEqual(
      await page.evaluate(() => [
        window.hacked,
        document.querySelectorAll("main script, main b, [onerror], [href^=javascript]").length,
      ]),
      [undefined, 0],
    );
  await openForm(page, /^<img src=x/);
  await button(page, "Add a condition").click();
  await page.getByLabel("Field", { exact: true }).selectOption({ label: "Category" });
  await button(page, '<img src=x onerror="window.hacked=1">').click();
  await button(page, "1 match now").waitFor();
  await assertInert();
  await save(page);
  await service.version("news", withItem(hostile(2)));
  await page.getByRole("link", { name: "Go to the inbox" }).click();
  await page.getByText('Story 2 <b onclick="window.hacked=1">').waitFor();
  await assertInert();
  await page.locator(".item a").click();
  await page.locator("article").waitFor();
  await assertInert();
});

test("settings: quiet hours, a second device, export and erase", async (t) => {
  const service = await startService(t);
  const page = await signedUp(t, service);
  await page.getByRole("link", { name: "Settings" }).click();
  await page.getByLabel("Hold news at night").check();
  await page.getByLabel("End", { exact: true }).fill("06:15");
  await eventually(
    async () => (await service.call("GET", "/v1/admin/subscribers")).items[0].quiet_hours?.end === "06:15",
  );
  await assertAccessible(page);
  await button(page, "Get a recovery link").click();
  await page.getByRole("img", { name: /QR code/ }).waitFor();
  await assertAccessible(page);
  const second = await openPage(t, browser, await page.getByLabel("Link", { exact: true }).inputValue());
  await second.getByRole("link", { name: "Settings" }).click();
  assert.equal(await second.getByLabel("End", { exact: true }).inputValue(), "06:15");
  const [download] = await Promise.all([second.waitForEvent("download"), button(second, "Export").click()]);
  assert.equal(JSON.parse(readFileSync(await download.path(), "utf8")).me.quiet_hours.start, "22:00");
  await button(second, "Erase all").click();
  await button(second, "Erase").click();
  await button(second, "Get started").waitFor();
  await button(page, "Done").click();
  await page.getByText("This device was signed out").waitFor();
});

test("the app is installable, its first screen is at most 100 KiB gzipped, and it is all its own", async (t) => {
  const service = await startService(t);
  const worker = await (await fetch(`${service.url}/sw.js`)).text();
  const { files } = JSON.parse(worker.match(/const BUILD = (.*);/)[1]);
  const requested = [];
  // Arabic has the largest catalogue.
  const page = await openPage(t, browser, service.url, {
    locale: "ar",
    before: (page) => page.on("request", (request) => requested.push(request.url())),
  });
  await page.locator("button.primary").waitFor();
  const bodies = await Promise.all(
    [...requested, `${service.url}/sw.js`].map(async (url) => (await fetch(url)).arrayBuffer()),
  );
  const bytes = bodies.reduce((sum, body) => sum + gzipSync(body).length, 0);
  t.diagnostic(`${bytes} bytes gzipped, in ${bodies.length} files`);
  assert.ok(bytes <= 100 * 1024);
  assert.deepEqual(
    requested.filter((url) => !url.startsWith(`${service.url}/v1/`) && !files.includes(url.slice(service.url.length))),
    [],
  );
  assert.match(
    (await fetch(service.url)).headers.get("content-security-policy"),
    /^default-src 'none'; script-src 'self';/,
  );
  const manifest = await (await page.context().newCDPSession(page)).send("Page.getAppManifest");
  assert.deepEqual(manifest.errors, []);
  assert.ok(JSON.parse(manifest.data).icons.every(({ src }) => files.includes(src)));
});
