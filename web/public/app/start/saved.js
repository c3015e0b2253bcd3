// What follows a first profile: notifications, and a way back from a lost phone.

import { h } from "../../lib/dom.js";
import { t } from "../../lib/language.js";
import { loading } from "../../lib/widgets.js";
import { notifications } from "../notifications.js";
import { screen, section } from "../parts.js";
import { api, keep, recall } from "../session.js";
import { addAddressButton, recoveryLinkButton } from "../settings/recovery.js";

function wayBack() {
  const buttons = loading(async () => {
    const { email } = await api("GET", "/v1/service");
    keep("recovery-offered", "yes");
    return [recoveryLinkButton(), email && addAddressButton()];
  });
  const text = t("You have no password. If you lose this phone, a recovery link brings back what you follow.");
  return section(t("Keep a way back"), h("p", {}, text), buttons);
}

export function afterSaving() {
  return screen(
    t("Saved"),
    {},
    h("p", {}, t("From now on, whatever is new and matches lands in your inbox.")),
    notifications(),
    !recall("recovery-offered") && wayBack(),
    h("a", { class: "button wide", href: "#/inbox" }, t("Go to the inbox")),
  );
}
