// The first screen.

import { h } from "../../lib/dom.js";
import { t } from "../../lib/language.js";
import { currentRoute } from "../../lib/router.js";
import { action, loading, notice } from "../../lib/widgets.js";
import { languageChoice } from "../language-choice.js";
import { notificationPicture } from "../parts.js";
import { needsInstalling } from "../push.js";
import { api, signIn } from "../session.js";
import { askForLink, askForMail } from "./returning.js";

export function welcome() {
  // Whoever has come by an operator's link to a recipe goes on to that.
  const onward = currentRoute()[0] === "follow" ? location.hash : null;
  const start = async () => signIn((await api("POST", "/v1/subscribers")).token, onward ?? "#/new");
  const hero = h(
    "div",
    { class: "hero" },
    h("img", { src: "/icons/icon.svg", alt: "", width: 64, height: 64 }),
    h("h1", {}, t("Only the news that you asked for")),
    h(
      "p",
      {},
      t(
        "Flood warnings for your county, your bus line, a course’s syllabus. Say what you care about, and Tidings sends you just those lines.",
      ),
    ),
  );
  const choices = loading(async () => {
    const { signup, email } = await api("GET", "/v1/service");
    return [
      needsInstalling() &&
        notice(
          "",
          t(
            "On iPhone and iPad, first tap Share and “Add to Home Screen”, and start from there. Only then can you get notifications.",
          ),
        ),
      signup
        ? action(t("Get started"), start, { class: "primary wide" })
        : notice("warn", t("Sign-up is closed here. Ask the operator for a link.")),
      signup && h("p", { class: "soft" }, t("No account and no password. You can erase everything at any time.")),
      action(t("I have a link"), askForLink, { class: "quiet wide" }),
      email && action(t("Sign in by email"), askForMail, { class: "quiet wide" }),
    ];
  });
  const example = notificationPicture(
    t("For example: floods near home"),
    t("Flood Warning for River County until 6 pm"),
  );
  return h("div", { class: "stack" }, hero, example, choices, languageChoice());
}
