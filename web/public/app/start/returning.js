// Coming back on another device: by a recovery link, or by a link in a mail.

import { ApiError } from "../../lib/api.js";
import { h } from "../../lib/dom.js";
import { FieldError, field } from "../../lib/fields.js";
import { t } from "../../lib/language.js";
import { replaceRoute } from "../../lib/router.js";
import { action, copyable, dialog, empty, loading, notice } from "../../lib/widgets.js";
import { addressBox, submitAddress } from "../email.js";
import { screen } from "../parts.js";
import { deviceLabel, needsInstalling, turnOff } from "../push.js";
import { api, apiAs, recall, signIn } from "../session.js";

class DeadLink extends Error {
  constructor() {
    super(t("This link is incomplete, too old or revoked."));
  }
}

/**
 * @param {unknown} error
 * @returns {never}
 */
function asDeadLink(error) {
  // A token that no header can hold is a TypeError.
  const isDead = error instanceof ApiError ? [401, 404].includes(error.status) : error instanceof TypeError;
  throw isDead ? new DeadLink() : error;
}

/** @param {string} token This device's own. */
async function enter(token) {
  // An earlier subscriber's news must not go on arriving here.
  if (recall("token")) await turnOff().catch(() => {});
  await signIn(token, "#/inbox", "recovered");
}

/**
 * The device takes a token of its own, so that it can be signed out while the link goes on working.
 * @param {string} token
 */
async function useRecoveryLink(token) {
  const own = await apiAs(token)("POST", "/v1/me/tokens", { label: deviceLabel() }).catch((error) =>
    // Whoever has all the tokens that they may can still get in.
    error.status === 409 ? { token } : asDeadLink(error),
  );
  await enter(own.token);
}

/** @param {string} code */
async function useMailedLink(code) {
  await enter((await apiAs(null)("POST", "/v1/sign-in/token", { code, label: deviceLabel() }).catch(asDeadLink)).token);
}

export async function askForLink() {
  const box = h("input", { autocomplete: "off", autocapitalize: "off", dir: "ltr" });
  const run = () => {
    const [secret, kind] = box.value.trim().split("/").reverse();
    return (kind === "sign-in" ? useMailedLink : useRecoveryLink)(secret).catch((error) =>
      Promise.reject(error instanceof DeadLink ? new FieldError(box, error.message) : error),
    );
  };
  const hint = t("Paste your recovery link, or the link from a sign-in mail.");
  await dialog(t("I have a link"), field(t("Link"), box, hint), { label: t("Continue"), run });
}

export async function askForMail() {
  const box = addressBox();
  const run = () => submitAddress(box, (address) => api("POST", "/v1/sign-in", { address }));
  const hint = t("One that you have confirmed here.");
  if (!(await dialog(t("Sign in by email"), field(t("Email address"), box, hint), { label: t("Send link"), run })))
    return;
  await dialog(
    t("Look in your mail"),
    h(
      "p",
      {},
      t("If you have confirmed this address here, a link is on its way. Open it on this device within half an hour."),
    ),
  );
}

/** @param {() => Promise<void>} useLink */
function switching(useLink) {
  const text = t(
    "This device already has its own profiles and inbox. If you switch, only their recovery link leads back to them.",
  );
  return [
    empty("alert", t("Switch to the link’s inbox?"), text, action(t("Switch"), useLink, { class: "primary" })),
    h("a", { class: "button quiet", href: "#/inbox" }, t("Keep mine")),
  ];
}

/** @param {import("../../lib/dom.js").Children} content */
function returning(content) {
  // The secret should not stay in the address bar or the history.
  history.replaceState(null, "", "#/");
  return screen(t("Sign in"), { back: "#/inbox" }, h("div", { class: "stack returning" }, content));
}

/** @param {string} token */
export function join(token) {
  const content = loading(async () => {
    const { id } = await apiAs(token)("GET", "/v1/me").catch(asDeadLink);
    const present = recall("token") && (await api("GET", "/v1/me").catch(() => null));
    if (present?.id === id) replaceRoute("#/inbox");
    else if (recall("token")) return switching(() => useRecoveryLink(token));
    else await useRecoveryLink(token);
    return null;
  });
  return returning(content);
}

/**
 * It waits for a tap, since the link works once, and mail scanners open links too.
 * @param {string} code
 */
export function signInByMail(code) {
  const useLink = () => useMailedLink(code);
  const forTheApp = needsInstalling() && [
    notice("", t("To sign in to the app on your Home Screen, copy this link, open the app and tap “I have a link”.")),
    copyable(t("Link"), location.href),
  ];
  const here = recall("token")
    ? switching(useLink)
    : [action(t("Sign in on this device"), useLink, { class: "primary wide" })];
  return returning([...(forTheApp || []), ...here]);
}
