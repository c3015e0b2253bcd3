// The ways back in: a recovery link, and email addresses.

import { h } from "../../lib/dom.js";
import { field } from "../../lib/fields.js";
import { t } from "../../lib/language.js";
import { action, copyable, dialog, qrCode, toast } from "../../lib/widgets.js";
import { addressBox, submitAddress } from "../email.js";
import { entry, section } from "../parts.js";
import { api } from "../session.js";

/** @import { Email } from "../../../types.js" */

/** Stored with the token, so it is not translated. */
export const LINK_LABEL = "Recovery link";

const STATES = {
  pending: t("Waiting for you to confirm it"),
  confirmed: t("Confirmed. You can sign in with it."),
  unsubscribed: t("Unsubscribed"),
  bounced: t("Turned off: the mail server does not know it"),
};

/** @param {() => unknown} [afterwards] */
export function recoveryLinkButton(afterwards) {
  const make = async () => {
    const { link, qr } = await api("POST", "/v1/me/tokens", { label: LINK_LABEL });
    const advice = t(
      "Keep this link somewhere safe that is not on this phone, or scan it on another device. Whoever has it can act as you.",
    );
    await dialog(t("Recovery link"), [
      h("p", {}, advice),
      qrCode(qr, t("The link as a QR code")),
      copyable(t("Link"), link),
    ]);
    await afterwards?.();
  };
  return action(t("Get a recovery link"), make);
}

/** @param {() => unknown} [afterwards] */
export function addAddressButton(afterwards) {
  const add = async () => {
    const box = addressBox();
    const hint = t("A mail will ask you to confirm it. Whoever reads that mailbox can then sign in as you.");
    const run = () => submitAddress(box, (address) => api("POST", "/v1/me/emails", { address }));
    if (
      !(await dialog(t("Add an email address"), field(t("Email address"), box, hint), { label: t("Send link"), run }))
    )
      return;
    toast(t("A confirmation mail is on its way."));
    await afterwards?.();
  };
  return action(t("Add an email address"), add);
}

/**
 * @param {Email[]} emails
 * @param {boolean} canEmail
 * @param {() => Promise<void>} reload
 */
export function addresses(emails, canEmail, reload) {
  const entries = emails.map(({ address, state }) => {
    const resend = () =>
      api("POST", "/v1/me/emails", { address }).then(() => toast(t("A confirmation mail is on its way.")));
    const remove = async () => {
      const text = h("p", {}, t("It gets no more mail, and nobody can sign in with it."));
      const run = () => api("DELETE", `/v1/me/emails/${encodeURIComponent(address)}`);
      if (await dialog(t("Remove {name}?", { name: address }), text, { label: t("Remove"), danger: true, run }))
        await reload();
    };
    const again = canEmail && state !== "confirmed" && action(t("Send link"), resend, { class: "quiet" });
    return entry(address, STATES[state], again, action(t("Remove"), remove, { class: "quiet danger" }));
  });
  return (
    (canEmail || emails.length > 0) &&
    section(t("Email"), h("ul", { class: "stack" }, entries), canEmail && addAddressButton(reload))
  );
}
