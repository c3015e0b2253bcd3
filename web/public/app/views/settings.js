// Quiet hours, devices, addresses, and one's own data.

import { everyPage } from "../../lib/api.js";
import { h, svg } from "../../lib/dom.js";
import { relative } from "../../lib/format.js";
import { replaceRoute } from "../../lib/router.js";
import { action, checkbox, copyable, dialog, field, loading, messageOf, select, toast } from "../../lib/widgets.js";
import { turnOff } from "../push.js";
import { api, forget, localZone, recall } from "../session.js";
import { notifications } from "./notifications.js";
import { screen, section } from "./parts.js";

/** @import { Delivery, Device, Subscriber, Token } from "../../../types.js" */
/** @import { Children } from "../../lib/dom.js" */

/**
 * @param {string} title
 * @param {string} detail
 * @param {Children} [button]
 */
function entry(title, detail, button) {
  return h("li", { class: "row" }, h("div", { class: "grow" }, title, h("p", { class: "soft" }, detail)), button);
}

/** @param {Subscriber} me */
function quietHours(me) {
  /** @param {object} change */
  const save = (change) =>
    api("PATCH", "/v1/me", change).then(
      () => toast("Saved"),
      (error) => toast(messageOf(error)),
    );
  /** @returns {Promise<void>} */
  const saveHours = () => save({ quiet_hours: times.hidden ? null : { start: start.value, end: end.value } });
  const start = h("input", { type: "time", value: me.quiet_hours?.start ?? "22:00", change: saveHours });
  const end = h("input", { type: "time", value: me.quiet_hours?.end ?? "07:00", change: saveHours });
  const times = h("div", { class: "pair", hidden: !me.quiet_hours }, field("From", start), field("Until", end));
  /** @param {boolean} isOn */
  const toggle = (isOn) => {
    times.hidden = !isOn;
    saveHours();
  };
  const zones = [...new Set([me.time_zone ?? "UTC", localZone(), ...Intl.supportedValuesOf("timeZone")])];
  const zone = select(
    zones.map((name) => [name, name.replaceAll("_", " ")]),
    zones[0],
    (time_zone) => save({ time_zone }),
  );
  return section(
    "Quiet hours",
    checkbox(
      "Hold news at night",
      !times.hidden,
      toggle,
      "It comes as one digest afterwards. Urgent news still passes.",
    ),
    times,
    field("Time zone", zone),
  );
}

/** @param {string[]} rows */
function qrCode(rows) {
  const squares = rows.flatMap((row, y) => [...row].map((module, x) => (module === "1" ? `M${x} ${y}h1v1h-1z` : "")));
  const box = `-4 -4 ${rows.length + 8} ${rows.length + 8}`;
  return svg(
    "svg",
    {
      class: "qr",
      viewBox: box,
      role: "img",
      "aria-label": "The recovery link as a QR code",
      "shape-rendering": "crispEdges",
    },
    svg("path", { d: squares.join("") }),
  );
}

/**
 * @param {Device[]} devices
 * @param {Token[]} tokens
 * @param {() => Promise<void>} reload
 */
function otherDevices(devices, tokens, reload) {
  const add = async () => {
    const { link, qr } = await api("POST", "/v1/me/tokens", { label: "Recovery link" });
    const advice =
      "Scan this on the other device, or keep the link somewhere safe: it is the only way back if you lose this one. Whoever has it can act as you.";
    await dialog("Add another device", [h("p", {}, advice), qrCode(qr), copyable("Recovery link", link)]);
    await reload();
  };
  /** @param {Token} token */
  const revoke = async (token) => {
    const text = h("p", {}, "Each device that came in by this link is signed out, this one too if it did.");
    if (
      await dialog("Revoke this link?", text, {
        label: "Revoke",
        danger: true,
        run: () => api("DELETE", `/v1/me/tokens/${token.id}`),
      })
    )
      await reload();
  };
  const others = devices
    .filter((device) => device.id !== recall("device"))
    .map((device) => {
      const remove = () => api("DELETE", `/v1/devices/${device.id}`).then(reload);
      return entry(
        device.label || "A device",
        `Gets notifications; added ${relative(device.created)}`,
        action("Remove", remove, { class: "quiet danger" }),
      );
    });
  const links = tokens.map((token) =>
    entry(
      token.label || "A token",
      `Made ${relative(token.created)}`,
      action("Revoke", () => revoke(token), { class: "quiet danger" }),
    ),
  );
  const signIns =
    tokens.length > 1 &&
    h("details", {}, h("summary", {}, `Ways in (${tokens.length})`), h("ul", { class: "stack" }, links));
  return section("Other devices", h("ul", { class: "stack" }, others), action("Add another device", add), signIns);
}

/** @param {Subscriber} me */
function addresses({ emails }) {
  const states = {
    pending: "Waiting for you to confirm it",
    confirmed: "Confirmed",
    unsubscribed: "Unsubscribed",
    bounced: "Turned off: the mail server does not know it",
  };
  const entries = emails.map(({ address, state }) => {
    const resend = () =>
      api("POST", "/v1/me/emails", { address }).then(() => toast("A confirmation mail is on its way"));
    return entry(address, states[state], state !== "confirmed" && action("Send link", resend, { class: "quiet" }));
  });
  return emails.length > 0 && section("Email", h("ul", { class: "stack" }, entries));
}

/** @param {Delivery[]} deliveries */
function troubles(deliveries) {
  const entries = deliveries
    .filter((delivery) => delivery.reason)
    .slice(0, 5)
    .map((delivery) => {
      return entry(
        `By ${delivery.channel}, ${relative(delivery.created)}`,
        `${delivery.state === "pending" ? "Still trying" : "Not sent"}: ${delivery.reason}`,
      );
    });
  return entries.length > 0 && section("Delivery problems", h("ul", { class: "stack" }, entries));
}

/** @param {Subscriber} me */
function ownData(me) {
  const download = async () => {
    const file = new Blob([JSON.stringify(await api("GET", "/v1/me/export"), null, 2)], { type: "application/json" });
    h("a", { href: URL.createObjectURL(file), download: "tidings.json" }).click();
  };
  const erase = async () => {
    const text = h("p", {}, "Your profiles, inbox, devices and addresses are deleted for good, on all your devices.");
    if (
      !(await dialog("Erase everything?", text, { label: "Erase", danger: true, run: () => api("DELETE", "/v1/me") }))
    )
      return;
    forget();
    replaceRoute("#/");
    toast("Everything is erased");
    await turnOff();
  };
  const secret = h(
    "details",
    {},
    h("summary", {}, "For webhooks"),
    copyable("Signing secret (Standard Webhooks)", me.webhook_secret),
  );
  return section(
    "Your data",
    h("div", { class: "pair" }, action("Export", download), action("Erase all", erase, { class: "danger" })),
    secret,
  );
}

export function settings() {
  const content = loading(async (reload) => {
    const requests = [
      api("GET", "/v1/me"),
      everyPage(api, "/v1/devices"),
      everyPage(api, "/v1/me/tokens"),
      api("GET", "/v1/me/deliveries?limit=20"),
    ];
    const [me, devices, tokens, deliveries] = await Promise.all(requests);
    return [
      quietHours(me),
      otherDevices(devices, tokens, reload),
      addresses(me),
      troubles(deliveries.items),
      ownData(me),
    ];
  });
  return screen("Settings", {}, notifications(), content);
}
