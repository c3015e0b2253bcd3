// Turning notifications on, and what to do where that is not possible.

import { fill, h, icon } from "../../lib/dom.js";
import { action, messageOf, notice } from "../../lib/widgets.js";
import { pushState, turnOff, turnOn } from "../push.js";
import { api, recall } from "../session.js";
import { screen, section } from "./parts.js";

/** @import { Delivery, List } from "../../../types.js" */
/** @import { Children } from "../../lib/dom.js" */

/** @type {Record<string, [string, ...string[]]>} */
const OBSTACLES = {
  insecure: [
    "This page is not on HTTPS, and browsers allow notifications only there. Your inbox and email still work.",
    "Ask the operator for the service’s https:// address.",
  ],
  install: [
    "On iPhone and iPad, notifications need the app on your Home Screen (iOS 16.4 or later).",
    "In Settings here, tap “Add another device” and copy the link.",
    "Tap Safari’s Share button, then “Add to Home Screen”.",
    "Open Tidings from there, tap “I have a recovery link”, and paste it.",
  ],
  denied: [
    "Notifications are blocked for this site, and only you can allow them again.",
    "Tap the icon beside the address, or open this app in your phone’s notification settings.",
    "Allow notifications, and reload this page.",
  ],
  unsupported: [
    "This browser cannot receive pushes, which is usual in private windows. Your inbox and email still work.",
  ],
};

/** Sends a test, and says what the push service made of it. */
async function sendTest() {
  const { id } = await api("POST", `/v1/devices/${recall("device")}/test`);
  for (let tries = 0; tries < 12; tries++) {
    await new Promise((resolve) => setTimeout(resolve, 500));
    /** @type {List<Delivery>} */
    const { items } = await api("GET", "/v1/me/deliveries?limit=20");
    const delivery = items.find((delivery) => delivery.id === id);
    if (delivery?.state === "sent") return "The test is on its way, and should appear in a moment.";
    if (delivery?.reason) throw new Error(`The push service did not take the test: ${delivery.reason}`);
  }
  return "The test is queued.";
}

export function notifications() {
  const [controls, status] = [h("div", { class: "stack" }), h("div", { class: "stack", role: "status" })];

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
        h("p", {}, "Get news on this device the moment that it happens."),
        action([icon("bell"), "Turn on notifications"], reporting(turnOn), { class: "primary wide" }),
      ];
    if (state === "on")
      return [
        h("p", {}, "Notifications are on for this device."),
        h("div", { class: "pair" }, action("Send a test", reporting(sendTest)), action("Turn off", reporting(turnOff))),
      ];
    const [problem, ...steps] = OBSTACLES[state];
    return [
      notice("warn", problem),
      steps.length > 0 &&
        h(
          "ol",
          { class: "steps" },
          steps.map((step) => h("li", {}, step)),
        ),
    ];
  };

  return section("Notifications", fill(controls, choices()), status);
}

export function afterSaving() {
  const done = h("a", { class: "button wide", href: "#/inbox" }, "Go to the inbox");
  return screen(
    "Saved",
    {},
    h("p", {}, "From now on, whatever is new and matches lands in your inbox."),
    notifications(),
    done,
  );
}
