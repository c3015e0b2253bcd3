// Where news goes.

import { h } from "../../lib/dom.js";
import { FieldError, checkbox, field, group, input, select } from "../../lib/fields.js";
import { t } from "../../lib/language.js";
import { isAddress } from "../email.js";
import { plainNumber, shownNumber } from "../phone-number.js";
import { recall } from "../session.js";

/** @import { ServiceInfo } from "../../../types.js" */
/** @import { Form } from "./form.js" */

/** @returns {Form["to"]} */
export const toAllDevices = () => ({ push: "push:", email: null, sms: null, webhook: null, ntfy: null, token: "" });

/** @param {string} text */
const isWebAddress = (text) => /^https?:\/\/[^\s/]+\S*$/i.test(text.trim());

const NO_URL = t("Write an address that starts with https://.");
const KINDS = {
  email: {
    name: t("Email"),
    label: t("Email address"),
    hint: t("A mail will ask you to confirm it. Whoever reads that mailbox can then sign in as you."),
    inputmode: "email",
    isRight: isAddress,
    complaint: t("This is not an email address."),
  },
  sms: {
    name: t("SMS"),
    label: t("Mobile number"),
    hint: "",
    inputmode: "tel",
    isRight: (/** @type {string} */ text) => /^\+[1-9]\d{6,14}$/.test(plainNumber(text)),
    complaint: t("Write the whole number, starting with its country code."),
  },
  ntfy: {
    name: "ntfy",
    label: t("Topic URL"),
    hint: t(
      "Such as https://ntfy.sh/my-topic. A public server takes few messages a day, so yours may come late or not at all.",
    ),
    inputmode: "url",
    isRight: isWebAddress,
    complaint: NO_URL,
  },
  webhook: {
    name: t("Webhook"),
    label: t("Webhook URL"),
    hint: t("Settings has the secret that signs each call."),
    inputmode: "url",
    isRight: isWebAddress,
    complaint: NO_URL,
  },
};

/**
 * A destination that shows its text boxes while it is ticked.
 * @param {Form["to"]} to
 * @param {keyof typeof KINDS} kind
 * @param {() => void} changed
 * @param {{hint?: string, extra?: HTMLElement}} [more]
 */
function optional(to, kind, changed, { hint = KINDS[kind].hint, extra } = {}) {
  const { name, label, inputmode, isRight, complaint } = KINDS[kind];
  const box = input({ inputmode, value: to[kind], autocapitalize: "off", dir: "ltr" }, (text) => {
    to[kind] = text;
    changed();
  });
  const details = h("div", { class: "stack", hidden: to[kind] === null }, field(label, box, hint), extra);
  const tick = checkbox(name, to[kind] !== null, (isOn) => {
    to[kind] = isOn ? box.value : null;
    details.hidden = !isOn;
    changed();
  });
  const check = () => {
    if (to[kind] !== null && !isRight(box.value)) throw new FieldError(box, complaint);
  };
  return { kind, box, check, element: h("div", {}, tick, details) };
}

/**
 * @param {Form["to"]} to
 * @param {() => void} changed
 */
function devices(to, changed) {
  const own = recall("device") && `push:${recall("device")}`;
  /** @type {[string, string][]} */
  const options = [["push:", t("All my devices")]];
  if (own) options.push([own, t("Only this one")]);
  if (to.push && ![own, "push:"].includes(to.push)) options.push([to.push, t("Only one other device")]);

  /** @param {string | null} address */
  const setPush = (address) => {
    to.push = address;
    which.hidden = !address || options.length === 1;
    changed();
  };
  const choice = select(options, to.push ?? "push:", setPush);
  const which = h("div", { hidden: !to.push || options.length === 1 }, field(t("Notify"), choice));
  const toggle = (/** @type {boolean} */ isOn) => setPush(isOn ? choice.value : null);
  return [checkbox(t("This phone"), to.push !== null, toggle, t("A notification, also on your other devices.")), which];
}

/**
 * @param {Pick<Form, "to">} form
 * @param {ServiceInfo} service
 * @param {() => void} changed
 */
export function destinations({ to }, service, changed) {
  // Forms that were saved by earlier releases have none.
  to.sms ??= null;
  const token = input({ value: to.token, autocapitalize: "off", dir: "ltr" }, (text) => {
    to.token = text;
    changed();
  });
  const email = optional(to, "email", changed);
  const codes = service.sms_countries.map(shownNumber).join(", ");
  const hint = t("With its country code: {codes}. An SMS will give you a code to confirm it.", { codes });
  const sms = optional(to, "sms", changed, { hint: service.sms ? hint : "" });
  const ntfy = optional(to, "ntfy", changed, { extra: field(t("Access token, if it needs one"), token) });
  const webhook = optional(to, "webhook", changed);
  const more = h(
    "details",
    { open: to.ntfy !== null || to.webhook !== null },
    h("summary", {}, t("More ways")),
    ntfy.element,
    webhook.element,
  );
  const element = group(
    t("Send to"),
    devices(to, changed),
    (service.email || to.email !== null) && email.element,
    (service.sms || to.sms !== null) && sms.element,
    more,
  );

  const check = () => {
    [email, sms, ntfy, webhook].forEach((one) => one.check());
    if ([to.push, to.email, to.sms, to.ntfy, to.webhook].every((address) => address === null))
      throw new FieldError(element, t("Choose where the news should go."));
  };
  /**
   * The address that the service has refused, if that is what it did. Only it knows which hosts are allowed.
   * @param {(to: Form["to"]) => Promise<boolean>} isAccepted
   */
  const culprit = async (isAccepted) => {
    const given = [email, sms, ntfy, webhook].filter(({ kind }) => to[kind] !== null);
    if (given.length === 0 || !(await isAccepted(toAllDevices()))) return null;
    for (const { kind, box } of given) {
      const alone = { ...toAllDevices(), [kind]: to[kind], token: to.token };
      if (!(await isAccepted(alone))) return new FieldError(box, t("The service cannot send to this address."));
    }
    return null;
  };
  return { element, check, culprit };
}
