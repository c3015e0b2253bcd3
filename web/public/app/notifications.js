// Turning notifications on, and what to do where that is not possible.

import { fill, h, icon } from "../lib/dom.js";
import { t } from "../lib/language.js";
import { action, messageOf, notice, whileInPage } from "../lib/widgets.js";
import { section } from "./parts.js";
import { pushState, turnOff, turnOn } from "./push.js";
import { api, recall } from "./session.js";

/** @import { Delivery, List } from "../../types.js" */
/** @import { Children } from "../lib/dom.js" */

/** @type {Record<string, [string, ...string[]]>} */
const OBSTACLES = {
  insecure: [
    t("This page is not on HTTPS, and browsers allow notifications only there. Your inbox and email still work."),
    t("Ask the operator for the service’s https:// address."),
  ],
  install: [
    t("On iPhone and iPad, notifications need the app on your Home Screen (iOS 16.4 or later)."),
    t("In Settings here, tap “Get a recovery link” and copy the link."),
    t("Tap Safari’s Share button, then “Add to Home Screen”."),
    t("Open Tidings from there, tap “I have a link”, and paste it."),
  ],
  denied: [
    t("Notifications are blocked for this site, and only you can allow them again."),
    t("Tap the icon beside the address, or open this app in your phone’s notification settings."),
    t("Allow notifications, and reload this page."),
  ],
  unsupported: [
    t("This browser cannot receive pushes, which is usual in private windows. Your inbox and email still work."),
  ],
};

/** Sends a test, and says what the push service made of it. */
async function sendTest() {
  const { id } = await api("POST", `/v1/devices/${recall("device")}/test`);
  for (let tries = 0; tries < 12; tries++) {
    await new Promise((resolve) => setTimeout(resolve, 500));
    /** @type {List<Delivery>} */
    const { items } = await api("GET", "/v1/me/deliveries?limit=20");
    const { state, reason } = items.find((delivery) => delivery.id === id) ?? {};
    if (state === "sent") return t("The test is on its way, and should appear in a moment.");
    if (reason) throw new Error(t("The push service did not take the test: {reason}", { reason }));
  }
  return t("The test is queued.");
}

/** @param {string} [invitation] */
export function notifications(invitation = t("Get news on this device the moment that it happens.")) {
  const controls = h("div", { class: "stack" });
  const status = h("div", { class: "stack", role: "status" });

  /** @param {() => Promise<string | void>} work */
  const reporting = (work) => async () => {
    const before = pushState();
    try {
      const outcome = await work();
      fill(status, outcome ? notice("", outcome) : null);
    } catch (error) {
      fill(status, notice("bad", messageOf(error)));
    }
    if (pushState() !== before) fill(controls, choices()).querySelector("button")?.focus();
  };

  /** @returns {Children} */
  const choices = () => {
    const state = pushState();
    if (state === "off")
      return [
        h("p", {}, invitation),
        action([icon("bell"), t("Turn on notifications")], reporting(turnOn), { class: "primary wide" }),
      ];
    if (state === "on")
      return [
        h("p", {}, t("Notifications are on for this device.")),
        h(
          "div",
          { class: "pair" },
          action(t("Send a test"), reporting(sendTest)),
          action(t("Turn off"), reporting(turnOff)),
        ),
      ];
    const [problem, ...steps] = OBSTACLES[state];
    const items = steps.map((step) => h("li", {}, step));
    return [notice("warn", problem), items.length > 0 && h("ol", { class: "steps" }, items)];
  };

  // Turning them on takes a while, and may have begun on another screen.
  whileInPage(controls, "push-on", () => fill(controls, choices()));
  return section(t("Notifications"), fill(controls, choices()), status);
}
