// Settings, with help and one's own data.

import { everyPage } from "../../lib/api.js";
import { h } from "../../lib/dom.js";
import { relative } from "../../lib/format.js";
import { t } from "../../lib/language.js";
import { replaceRoute } from "../../lib/router.js";
import { action, copyable, dialog, loading, toast } from "../../lib/widgets.js";
import { languageChoice } from "../language-choice.js";
import { notifications } from "../notifications.js";
import { entry, screen, section } from "../parts.js";
import { turnOff } from "../push.js";
import { api, forget } from "../session.js";
import { otherDevices } from "./devices.js";
import { phoneNumbers } from "./phones.js";
import { savedPlaces } from "./places.js";
import { quietHours } from "./quiet-hours.js";
import { addresses } from "./recovery.js";

/** @import { Delivery, Subscriber } from "../../../types.js" */

const MOST_TROUBLES = 5;
/** @type {Record<string, string>} */
const CHANNELS = { push: t("Notification"), email: t("Email"), sms: t("SMS"), webhook: t("Webhook") };

/**
 * @param {Subscriber} me
 * @param {Delivery[]} deliveries
 */
function help(me, deliveries) {
  const troubled = deliveries.filter(({ reason, state }) => reason && state !== "skipped").slice(0, MOST_TROUBLES);
  const entries = troubled.map(({ channel, created, state, reason }) =>
    entry(`${CHANNELS[channel] ?? channel}, ${relative(created)}`, [
      state === "pending" ? t("Still trying.") : t("It could not be sent."),
      " ",
      h("bdi", { lang: "en" }, reason),
    ]),
  );
  return section(
    t("Help"),
    h("p", {}, t("If something did not reach you, tell the operator this code. It is no secret.")),
    h("p", { class: "support-code", dir: "ltr" }, me.support_code),
    h("ul", { class: "stack" }, entries),
  );
}

/** @param {Subscriber} me */
function ownData(me) {
  const download = async () => {
    const file = new Blob([JSON.stringify(await api("GET", "/v1/me/export"), null, 2)], { type: "application/json" });
    h("a", { href: URL.createObjectURL(file), download: "tidings.json" }).click();
  };
  const erase = async () => {
    const text = h(
      "p",
      {},
      t("Your profiles, inbox, places, devices and addresses are deleted for good, on all your devices."),
    );
    const run = () => api("DELETE", "/v1/me");
    if (!(await dialog(t("Erase everything?"), text, { label: t("Erase"), danger: true, run }))) return;
    await forget();
    replaceRoute("#/");
    toast(t("Everything is erased."));
    await turnOff();
  };
  const buttons = h(
    "div",
    { class: "pair" },
    action(t("Export"), download),
    action(t("Erase all"), erase, { class: "danger" }),
  );
  const secret = copyable(t("Signing secret (Standard Webhooks)"), me.webhook_secret);
  return section(t("Your data"), buttons, h("details", {}, h("summary", {}, t("For webhooks")), secret));
}

export function settings() {
  const content = loading(async (reload) => {
    const [me, service, places, devices, tokens, deliveries] = await Promise.all([
      api("GET", "/v1/me"),
      api("GET", "/v1/service"),
      everyPage(api, "/v1/me/places"),
      everyPage(api, "/v1/devices"),
      everyPage(api, "/v1/me/tokens"),
      api("GET", "/v1/me/deliveries?limit=20"),
    ]);
    return [
      savedPlaces(places, reload),
      quietHours(me),
      h("div", { class: "card" }, languageChoice()),
      otherDevices(devices, tokens, reload),
      addresses(me.emails, service.email, reload),
      phoneNumbers(me.phones, service.sms, reload),
      help(me, deliveries.items),
      ownData(me),
    ];
  });
  return screen(t("Settings"), {}, notifications(), content);
}
