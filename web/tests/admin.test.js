import assert from "node:assert/strict";
import { after, test } from "node:test";
import {
  ADMIN_TOKEN,
  assertAccessible,
  button,
  eventually,
  launchBrowser,
  openPage,
  sample,
  samplePath,
  startService,
} from "./harness.js";
import { startPushService, startSite } from "./peers.js";

const browser = await launchBrowser();
after(() => browser.close());

const PROFILE =
  "<Profile><XML-QL>WHERE <info><event>Flood Warning</><headline>$h</></> CONSTRUCT $h</XML-QL></Profile>";

async function signedIn(t, service) {
  const page = await openPage(t, browser, `${service.url}/admin`, { viewport: { width: 1280, height: 800 } });
  await page.getByLabel("Admin token").fill("wrong");
  await page.keyboard.press("Enter");
  await page.getByText("This token is unknown").waitFor();
  await assertAccessible(page);
  await page.getByLabel("Admin token").fill(ADMIN_TOKEN);
  await page.keyboard.press("Enter");
  await page.getByRole("heading", { name: "Shards" }).waitFor();
  return page;
}

async function visit(page, name) {
  await page.getByRole("link", { name }).click();
  await page.getByRole("heading", { name, level: 1 }).waitFor();
  await assertAccessible(page);
}

test("charts move, groups are drawn, and a failed delivery is retried", async (t) => {
  const [service, peer] = [await startService(t), await startPushService(t, 400)];
  const { token } = await service.call("POST", "/v1/admin/subscribers");
  await service.call("POST", "/v1/devices", peer.subscription("/phone"), token);
  await service.call("POST", "/v1/profiles", PROFILE, token);
  const page = await signedIn(t, service);
  await service.event("alerts", sample("alert"));
  await page.getByRole("img", { name: /^Documents over the last 2 minutes, at most (?!0 )/ }).waitFor();
  await page.locator(".alarming", { hasText: "Failed deliveries" }).waitFor();
  await assertAccessible(page);

  await visit(page, "Query groups");
  assert.deepEqual((await page.locator(".machine .name").allTextContents()).sort(), [
    "any source",
    "event",
    "headline",
    "info",
  ]);

  await visit(page, "Deliveries");
  await page.getByText("HTTP 400 Bad Request").waitFor();
  peer.status = 201;
  await button(page, "Retry").click();
  await page.getByText("No failed deliveries").waitFor();
  await eventually(() => peer.paths.length === 2);

  await visit(page, "Subscribers");
  await button(page, "Share").click();
  await page.getByLabel("Times the usual").fill("3");
  await button(page, "Save").click();
  await page.getByText("3 shares").waitFor();
  await button(page, "Suspend").click();
  await page.getByText("Suspended").waitFor();
  await page.getByRole("table").getByRole("link").click();
  await button(page, "Pause").click();
  await button(page, "Resume").waitFor();
});

test("a source is added, edited and published to, with a token and the API reference at hand", async (t) => {
  const service = await startService(t);
  const page = await signedIn(t, service);
  await visit(page, "Sources");
  await button(page, "Add a source").click();
  await page.getByLabel("Name", { exact: true }).fill("town news");
  await assertAccessible(page);
  await button(page, "Save").click();
  await button(page, "Edit town news").click();
  await page.getByLabel("Title").fill("Town <b>news</b>");
  await button(page, "Save").click();
  await page.getByText("Town <b>news</b>").waitFor();

  await button(page, "Publish a file to town news").click();
  await page
    .getByLabel("XML file")
    .setInputFiles({ name: "broken.xml", mimeType: "text/xml", buffer: Buffer.from("<a>\n</b>") });
  await button(page, "Publish").click();
  await page.getByText("Line 2, column 1").waitFor();
  await page.getByLabel("XML file").setInputFiles(samplePath("news"));
  await button(page, "Publish").click();
  await page.getByText("0 profiles had news").waitFor();
  await button(page, "Done").click();
  await page.getByText("Healthy").waitFor();
  await assertAccessible(page);

  await visit(page, "Tokens");
  await button(page, "Issue a token").click();
  await page.getByLabel("Label").fill("Newsroom");
  await page.getByLabel("Sources", { exact: true }).fill("town news");
  await button(page, "Issue").click();
  await service.call(
    "PUT",
    "/v1/sources/town%20news/document",
    "<a/>",
    await page.getByLabel("Token", { exact: true }).inputValue(),
  );
  await button(page, "Done").click();
  await button(page, "Revoke “Newsroom”").click();
  await button(page, "Revoke").click();
  await page.getByText("No stored tokens").waitFor();

  await visit(page, "API reference");
  await page.getByText("Publish an event").click();
  await page.getByText("Makes a retry harmless").waitFor();
  await page.setViewportSize({ width: 390, height: 844 });
  await assertAccessible(page);
});

test("a source shows its areas without a shape, and keeps its event URLs through an edit", async (t) => {
  const [service, peer] = [await startService(t), await startPushService(t, 500)];
  const area = (inside) => `<area><areaDesc>A</areaDesc>${inside}</area>`;
  await service.event("alerts", `<info>${area("<circle>1,1 1</circle>")}${area("<geocode>UGC=Z1</geocode>")}</info>`);
  const page = await signedIn(t, service);
  await visit(page, "Sources");
  await page.getByText("no shape: 1 of 2 (50%). Boundaries are missing for geocodes such as UGC/Z1.").waitFor();

  const [url, cancels] = ["/active", "/cancels"].map((path) => peer.subscription(path).endpoint);
  await button(page, "Edit alerts").click();
  await page.getByLabel("URL to poll").fill(url);
  await page.getByLabel("Further URLs for events").fill(`${cancels}\n`);
  await button(page, "Save").click();
  const source = () => service.call("GET", "/v1/admin/sources/alerts");
  await eventually(async () => (await source()).health.event_urls[0]?.ok === false);
  await page.reload();
  await page.getByText("For events. Failing HTTP 500").waitFor();
  await assertAccessible(page);

  await button(page, "Edit alerts").click();
  await page.getByLabel("Title").fill("Weather");
  await button(page, "Save").click();
  await page.getByText("Weather").waitFor();
  assert.deepEqual((await source()).event_urls, [cancels]);
});

test("editing a source that has moved keeps its declared URL and its default interval", async (t) => {
  const service = await startService(t);
  const at = await startSite(t, (request, response) => {
    if (request.url === "/old") response.writeHead(301, { location: "/new" });
    response.end("<rss><channel/></rss>");
  });
  const [old, moved] = [at("/old"), at("/new")];
  await service.call("PUT", "/v1/admin/sources/feed", { url: old });
  const source = () => service.call("GET", "/v1/admin/sources/feed");
  await eventually(async () => (await source()).url === moved);

  const page = await signedIn(t, service);
  await visit(page, "Sources");
  await page.getByText(`Moved to ${moved}`).waitFor();
  await button(page, "Edit feed").click();
  await page.getByLabel("Title").fill("Renamed");
  await button(page, "Save").click();
  await page.getByText("Renamed").waitFor();
  const { declared_url, poll_seconds } = await source();
  assert.deepEqual([declared_url, poll_seconds], [old, null]);
});
