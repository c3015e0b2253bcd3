// What stands above the inbox: troubles for as long as they last, and a recovered phone's missing notifications.

import { everyPage } from "../../lib/api.js";
import { fill, h } from "../../lib/dom.js";
import { t } from "../../lib/language.js";
import { action, notice } from "../../lib/widgets.js";
import { notifications } from "../notifications.js";
import { pushState } from "../push.js";
import { api, freshOrKept, keep, recall } from "../session.js";

/** @import { Notice } from "../../../types.js" */

export function openNotices() {
  const element = h("section", { class: "stack", "aria-label": t("Notices"), hidden: true });
  const refresh = async () => {
    try {
      /** @type {{data: Notice[]}} */
      const { data } = await freshOrKept("notices", () => everyPage(api, "/v1/me/notices"));
      const open = data.filter(({ open }) => open);
      const shown = open.map(({ title, text }) => notice("warn", h("strong", {}, title), h("p", {}, text)));
      fill(element, shown).hidden = open.length === 0;
    } catch {
      // Those shown stay. The inbox says for itself if the service cannot be reached.
    }
  };
  refresh();
  return { element, refresh };
}

export function recoveredPrompt() {
  if (pushState() === "on") keep("recovered", null);
  if (!recall("recovered")) return null;
  const prompt = notifications(t("You are signed in, but this device gets no notifications yet."));
  const dismiss = () => {
    keep("recovered", null);
    prompt.remove();
  };
  prompt.append(action(t("Hide this"), dismiss, { class: "quiet" }));
  return prompt;
}
