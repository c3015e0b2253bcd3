// A person's messages, in words.

import { h } from "../../lib/dom.js";
import { relative } from "../../lib/format.js";

/** @import { Delivery, Device } from "../../../types.js" */

/** @type {Record<string, string>} */
const KINDS = {
  news: "News",
  digest: "A digest",
  notice: "A notice",
  confirmation: "A request to confirm",
  sign_in: "A sign-in link",
  test: "A test",
};
/** @type {Record<string, [string, string]>} */
const STATES = {
  sent: ["good", "Sent"],
  pending: ["warn", "Waiting"],
  failed: ["bad", "Failed"],
  skipped: ["", "Dropped"],
};

/**
 * @param {Delivery} delivery
 * @param {Device[]} devices Its owner's.
 */
export function whatAndWhere({ kind, channel, address }, devices) {
  const device = devices.find(({ id }) => address === `push:${id}`);
  /** @type {Record<string, string>} */
  const ways = {
    push: device ? `to “${device.label || "a device"}”` : "to a device that is gone",
    sms: `by SMS to ${address.replace("sms:", "")}`,
    email: `by mail to ${address.replace("mailto:", "")}`,
  };
  return `${KINDS[kind] ?? kind} ${ways[channel] ?? `by ${channel} to ${address}`}`;
}

/** @param {Delivery} delivery */
export function outcome({ state, reason, next_attempt, attempts }) {
  const [tone, word] = STATES[state];
  const sentences = [
    state !== "sent" && reason && `${reason.replace(/\.$/, "")}.`,
    attempts > 1 && `Tried ${attempts} times.`,
    next_attempt && `Next attempt: ${relative(next_attempt)}.`,
  ];
  return [h("span", { class: `badge ${tone}` }, word), " ", sentences.filter(Boolean).join(" ")];
}
