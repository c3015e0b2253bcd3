// The phone numbers that get SMS.

import { h } from "../../lib/dom.js";
import { t } from "../../lib/language.js";
import { action, dialog } from "../../lib/widgets.js";
import { entry, section } from "../parts.js";
import { shownNumber } from "../phone-number.js";
import { api } from "../session.js";
import { askForCode } from "../sms.js";

/** @import { Phone } from "../../../types.js" */

const STATES = {
  pending: t("Waiting for you to confirm it"),
  confirmed: t("Confirmed"),
  stopped: t("Stopped. Reply START to our SMS, and confirm it again."),
};

/**
 * A number is added where a profile's destinations are chosen.
 * @param {Phone[]} phones
 * @param {boolean} canText
 * @param {() => Promise<void>} reload
 */
export function phoneNumbers(phones, canText, reload) {
  const entries = phones.map(({ number, state }) => {
    const name = shownNumber(number);
    const confirm = async () => (await askForCode(number)) && reload();
    const remove = async () => {
      const run = () => api("DELETE", `/v1/me/phones/${encodeURIComponent(number)}`);
      const text = h("p", {}, t("It gets no more SMS."));
      if (await dialog(t("Remove {name}?", { name }), text, { label: t("Remove"), danger: true, run })) await reload();
    };
    const enter = canText && state !== "confirmed" && action(t("Enter the code"), confirm, { class: "quiet" });
    return entry(name, STATES[state], enter, action(t("Remove"), remove, { class: "quiet danger" }));
  });
  return phones.length > 0 && section(t("SMS"), h("ul", { class: "stack" }, entries));
}
