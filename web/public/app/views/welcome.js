// Starting, and joining from another device.

import { ApiError } from "../../lib/api.js";
import { h } from "../../lib/dom.js";
import { replaceRoute } from "../../lib/router.js";
import { action, dialog, empty, field, loading, notice } from "../../lib/widgets.js";
import { needsInstalling, turnOff } from "../push.js";
import { api, recall, signIn } from "../session.js";
import { notificationPicture, screen } from "./parts.js";

export function welcome() {
  const start = async () => {
    await signIn((await api("POST", "/v1/subscribers")).token);
    replaceRoute("#/new");
  };
  const hero = h(
    "div",
    { class: "hero" },
    h("img", { src: "/icons/icon.svg", alt: "", width: 64, height: 64 }),
    h("h1", {}, "Only the news that you asked for"),
    h(
      "p",
      {},
      "Flood warnings for your county, your bus line, a course’s syllabus. Say what you care about, and Tidings sends you just those lines.",
    ),
  );
  const choices = loading(async () => {
    const { signup } = await api("GET", "/v1/service");
    return [
      needsInstalling() &&
        notice(
          "",
          "On iPhone and iPad, first tap Share and “Add to Home Screen”, and start from there. Only then can you get notifications.",
        ),
      signup
        ? action("Get started", start, { class: "primary wide" })
        : notice("warn", "Sign-up is closed here. Ask the operator for a link."),
      action("I have a recovery link", askForLink, { class: "quiet wide" }),
      signup && h("p", { class: "soft" }, "No account and no password. You can erase everything at any time."),
    ];
  });
  return h(
    "div",
    { class: "stack" },
    hero,
    notificationPicture("For example: floods near home", "Flood Warning for River County until 6 pm"),
    choices,
  );
}

async function askForLink() {
  const link = h("input", { required: true, autocomplete: "off", autocapitalize: "off" });
  const run = () => useToken(link.value.trim().split("/").pop() ?? "");
  const hint = "On your other device, open Settings and tap “Add another device”.";
  if (await dialog("Use a recovery link", field("Recovery link", link, hint), { label: "Continue", run }))
    replaceRoute("#/inbox");
}

/** @param {string} token */
async function useToken(token) {
  await signIn(token).catch((error) => {
    const isUnknown = (error instanceof ApiError && error.status === 401) || error instanceof TypeError;
    throw isUnknown ? new Error("This link is incomplete, or was revoked.") : error;
  });
}

/** @param {string} token */
export function join(token) {
  // The token should not stay in the address bar or the history.
  history.replaceState(null, "", "#/");
  const enter = async () => {
    await useToken(token);
    replaceRoute("#/inbox");
  };
  const replace = async () => {
    await turnOff();
    await enter();
  };
  const content = loading(async () => {
    if (!recall("token") || recall("token") === token) return enter().then(() => null);
    const text =
      "This device already has its own profiles and inbox. If you switch, only their recovery link leads back to them.";
    return [
      empty("alert", "Switch to the link’s inbox?", text, action("Switch", replace, { class: "primary" })),
      h("a", { class: "button quiet", href: "#/inbox" }, "Keep mine"),
    ];
  });
  return screen("Recovery link", { back: "#/inbox" }, content);
}
