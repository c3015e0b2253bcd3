// Trouble with something that the subscriber relies on, for as long as it lasts.

import { everyPage } from "../../lib/api.js";
import { fill, h } from "../../lib/dom.js";
import { notice } from "../../lib/widgets.js";
import { api } from "../session.js";

/** @import { Notice } from "../../../types.js" */

export function openNotices() {
  const element = h("section", { class: "stack", "aria-label": "Notices", hidden: true });
  const refresh = async () => {
    try {
      /** @type {Notice[]} */
      const all = await everyPage(api, "/v1/me/notices");
      const open = all.filter(({ open }) => open);
      const shown = open.map(({ title, text }) =>
        notice("warn", h("strong", { dir: "auto" }, title), h("p", { dir: "auto" }, text)),
      );
      fill(element, shown).hidden = open.length === 0;
    } catch {
      // Those shown stay. The inbox says for itself if the service cannot be reached.
    }
  };
  refresh();
  return { element, refresh };
}
