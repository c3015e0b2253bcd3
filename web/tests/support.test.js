// What the admin page has for those who answer to subscribers.

import assert from "node:assert/strict";
import { after, test } from "node:test";
import { AROUND_DALLAS, HOUSTON, alert, info, news } from "./documents.js";
import {
  adminPage,
  assertAccessible,
  button,
  errorAt,
  eventually,
  joined,
  launchBrowser,
  startService,
} from "./harness.js";
import { startPushService, startSite } from "./peers.js";

const browser = await launchBrowser();
after(() => browser.close());

test("a person is found by their code, and their page says why an alert did not reach them", async (t) => {
  const [service, peer] = [await startService(t), await startPushService(t)];
  await service.event("alerts", alert("a", info("Fog", "Minor")));
  await service.call("POST", "/v1/admin/subscribers");
  const { page, call, open, save } = await joined(t, browser, service, {
    geolocation: HOUSTON,
    permissions: ["geolocation"],
  });
  await call("POST", "/v1/devices", { ...peer.subscription("/phone"), label: "Kitchen tablet" });
  await open("follow/alerts/alerts");
  await button(page, "Where I am").click();
  await save();
  await open("settings");
  const code = await page.locator(".support-code").innerText();

  await service.event("alerts", alert("b", info("Hail", "Severe", { polygon: AROUND_DALLAS })));
  await service.event("alerts", alert("c", info("Drill", "Severe"), { status: "Test" }));
  const ended = (state) =>
    eventually(async () => (await service.call("GET", `/v1/admin/deliveries?state=${state}`)).items[0]);
  peer.status = 400;
  await service.event("alerts", alert("d", info("Wind", "Severe")));
  await ended("failed");
  peer.status = 201;
  await service.event("alerts", alert("e", info("Flood", "Severe")));
  await ended("sent");

  const admin = await adminPage(t, browser, service, "subscribers");
  await admin.getByLabel("Email address, phone number or support code").fill(code.toLowerCase());
  await button(admin, "Find").click();
  await eventually(async () => (await admin.getByRole("table").getByRole("link").count()) === 1);
  await admin.getByRole("link", { name: code }).click();
  await admin.getByText("Alerts for Houston that are Severe or worse").waitFor();
  assert.match(await admin.getByRole("region", { name: "Matches" }).innerText(), /Flood.*Wind.*Drill/s);
  assert.match(
    await admin.getByRole("region", { name: "Deliveries" }).innerText(),
    /News to “Kitchen tablet”\s+Sent.*Failed HTTP 400/s,
  );
  await assertAccessible(admin);

  await button(admin, "Why did this not reach them?").click();
  const answers = ["Sent", "Failed", "A test", "No match", "The profile was not active"];
  for (const [index, answer] of answers.entries()) {
    await admin.getByLabel("Document", { exact: true }).selectOption({ index });
    await admin.getByRole("dialog").locator("strong").getByText(answer).waitFor();
  }
  await assertAccessible(admin);

  await admin.goto(`${service.url}/admin#/sources`);
  await admin.getByText("1 follower").waitFor();
  await admin.getByText(/“Flood” reached 1 person .*1 phone, the last after [\d.]+ s\./).waitFor();
});

test("a URL is tried before it is saved, and OPML is imported", async (t) => {
  const service = await startService(t);
  const at = await startSite(t, ({ url }, response) =>
    response.writeHead(url === "/gone" ? 404 : 200).end(news("A fair")),
  );

  const admin = await adminPage(t, browser, service, "sources");
  await button(admin, "Add a source").click();
  const [name, url] = ["Name", "URL to poll"].map((label) => admin.getByLabel(label, { exact: true }));
  await url.fill(at("/gone"));
  await button(admin, "Try this URL").click();
  assert.match(await errorAt(admin, url), /HTTP 404/);
  await url.fill(at("/feed"));
  await button(admin, "Try this URL").click();
  await admin.getByText("It brings “Town news”: 1 record").waitFor();
  assert.deepEqual((await service.call("GET", "/v1/admin/sources")).items, []);
  await name.fill("a/b");
  await button(admin, "Save").click();
  assert.match(await errorAt(admin, name), /without \//);
  await assertAccessible(admin);
  await name.fill("town");
  await button(admin, "Save").click();

  await button(admin, "Edit town").waitFor();
  await button(admin, "Import OPML").click();
  const outlines = [at("/feed"), at("/other"), "gopher://127.0.0.1/"].map(
    (url) => `<outline text="Other" xmlUrl="${url}"/>`,
  );
  const buffer = Buffer.from(`<opml><body>${outlines.join("")}</body></opml>`);
  await admin.getByLabel("OPML file").setInputFiles({ name: "feeds.opml", mimeType: "text/x-opml", buffer });
  await button(admin, "Import").click();
  await admin.getByText("1 source added, 1 there already, 1 refused.").waitFor();
  await button(admin, "Done").click();
  await button(admin, "Edit other").waitFor();
});
