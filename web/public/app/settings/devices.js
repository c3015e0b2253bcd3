// The other devices and links that can get in, and ending that.

import { h } from "../../lib/dom.js";
import { relative } from "../../lib/format.js";
import { t } from "../../lib/language.js";
import { action, dialog, toast } from "../../lib/widgets.js";
import { entry, section } from "../parts.js";
import { deviceLabel, renewIfOn } from "../push.js";
import { api, keep, recall } from "../session.js";
import { LINK_LABEL, recoveryLinkButton } from "./recovery.js";

/** @import { Device, Token } from "../../../types.js" */

/** @param {string} label As it is stored, in English. */
function nameOf(label) {
  if (label === LINK_LABEL) return t("Recovery link");
  if (label === "first device") return t("Your first device");
  const [, browser, system] = label.match(/^(\w+) on (\w+)$/) ?? [];
  return system ? t("{browser} on {system}", { browser, system }) : label || t("A device");
}

/**
 * @param {string} title
 * @param {string} text
 * @param {() => unknown} run
 */
function confirm(title, text, run) {
  return dialog(title, h("p", {}, text), { label: t("Sign out"), danger: true, run });
}

/** @param {string} text */
async function signOutAllOthers(text) {
  const run = async () => keep("token", (await api("POST", "/v1/me/tokens/reset", { label: deviceLabel() })).token);
  if (!(await confirm(t("Sign out all other devices?"), text, run))) return false;
  // This device was removed with the others.
  await renewIfOn();
  toast(t("Only this device is signed in now. Get a new recovery link."));
  return true;
}

/**
 * The recovery links go with it, since it may have one in its history.
 * @param {string} label
 * @param {string} path What to delete.
 * @param {Token[]} others
 */
function signOut(label, path, others) {
  const links = others.filter((token) => token.label === LINK_LABEL);
  const text = t("It gets no more news, and can no longer read or change anything.");
  const warning = links.length > 0 ? t("Your recovery links stop working too, so get a new one afterwards.") : "";
  const run = async () => {
    for (const doomed of [path, ...links.map(({ id }) => `/v1/me/tokens/${id}`)])
      await api("DELETE", doomed).catch((error) => error.status === 404 || Promise.reject(error));
  };
  return confirm(t("Sign out {name}?", { name: nameOf(label) }), `${text} ${warning}`, run);
}

/**
 * @param {Device} device
 * @param {Token[]} others
 */
function signOutDevice({ id, label, token }, others) {
  if (others.some((other) => other.id === token)) return signOut(label, `/v1/devices/${id}?sign_out=true`, others);
  return signOutAllOthers(
    t(
      "This device cannot be signed out by itself. All your other devices are signed out with it, and your recovery links stop working.",
    ),
  );
}

/**
 * @param {Token} token
 * @param {Token[]} others
 */
function revoke({ id, label }, others) {
  const path = `/v1/me/tokens/${id}`;
  if (label !== LINK_LABEL) return signOut(label, path, others);
  return confirm(t("Sign out {name}?", { name: nameOf(label) }), t("The link stops working."), () =>
    api("DELETE", path),
  );
}

/**
 * @param {Device[]} devices
 * @param {Token[]} tokens
 * @param {() => Promise<void>} reload
 */
export function otherDevices(devices, tokens, reload) {
  /** @param {() => Promise<boolean>} ask */
  const button = (ask, label = t("Sign out")) =>
    action(label, async () => (await ask()) && reload(), { class: "quiet danger" });
  const others = tokens.filter(({ current }) => !current);
  const notified = devices
    .filter(({ id }) => id !== recall("device"))
    .map((device) => {
      const detail = t("Gets notifications. Added {time}", { time: relative(device.created) });
      return entry(
        nameOf(device.label),
        detail,
        button(() => signOutDevice(device, others)),
      );
    });
  const silent = others
    .filter(({ id }) => devices.every(({ token }) => token !== id))
    .map((token) =>
      entry(
        nameOf(token.label),
        t("Added {time}", { time: relative(token.created) }),
        button(() => revoke(token, others)),
      ),
    );

  const advice = t(
    "Do this if someone else may have used a lost phone. Your recovery links stop working too. Look at your email addresses afterwards.",
  );
  return section(
    t("Other devices"),
    h("ul", { class: "stack" }, notified, silent),
    recoveryLinkButton(reload),
    button(() => signOutAllOthers(advice), t("Sign out all other devices")),
  );
}
