// Confirming a phone number by the code in an SMS.

import { fill, h } from "../lib/dom.js";
import { FieldError, field } from "../lib/fields.js";
import { t } from "../lib/language.js";
import { action, dialog, messageOf, notice, toast } from "../lib/widgets.js";
import { inLatinDigits, numbersAmong, shownNumber } from "./phone-number.js";
import { api } from "./session.js";

/** @import { Subscriber } from "../../types.js" */

/** @param {Subscriber} me */
export function confirmedNumbers({ phones }) {
  return phones.filter(({ state }) => state === "confirmed").map(({ number }) => number);
}

/**
 * Has a code sent, unless one is on its way. Says whether it was confirmed.
 * @param {string} number
 */
export async function askForCode(number) {
  const box = h("input", { inputmode: "numeric", autocomplete: "one-time-code", dir: "ltr" });
  const status = h("div", { role: "status" });
  const sendAgain = () =>
    api("POST", "/v1/me/phones", { number }).then(
      () => fill(status, notice("", t("A new code is on its way."))),
      (error) =>
        fill(status, notice("bad", error.status === 429 ? t("No more codes can be sent today.") : messageOf(error))),
    );
  /** @type {Record<number, string>} */
  const complaints = { 422: t("This is not the code."), 409: t("That code no longer works. Ask for a new one.") };
  const run = () =>
    api("POST", "/v1/me/phones/confirm", { number, code: inLatinDigits(box.value) }).catch((error) =>
      Promise.reject(complaints[error.status] ? new FieldError(box, complaints[error.status]) : error),
    );

  /** @type {Subscriber} */
  const { phones } = await api("GET", "/v1/me");
  if (!phones.some((phone) => phone.number === number && phone.has_code)) await sendAgain();

  const content = [
    field(t("Code"), box, t("The six digits in our SMS to {number}.", { number: shownNumber(number) })),
    action(t("Send a new code"), sendAgain, { class: "quiet" }),
    status,
  ];
  const isConfirmed = await dialog(t("Confirm your number"), content, { label: t("Confirm"), run });
  if (isConfirmed) toast(t("Confirmed"));
  return isConfirmed;
}

/**
 * For a profile that was just saved, which has sent each new number its code.
 * @param {string} id
 */
export async function confirmNumbersOf(id) {
  /** @type {[{destinations: string[]}, Subscriber]} */
  const [{ destinations }, { phones }] = await Promise.all([api("GET", `/v1/profiles/${id}`), api("GET", "/v1/me")]);
  const settled = phones.filter(({ state }) => state !== "pending").map(({ number }) => number);
  for (const number of numbersAmong(destinations)) if (!settled.includes(number)) await askForCode(number);
}
