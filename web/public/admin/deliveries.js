// The outbox, with failed deliveries first.

import { h } from "../lib/dom.js";
import { field, select } from "../lib/fields.js";
import { when } from "../lib/format.js";
import { currentRoute } from "../lib/router.js";
import { action, empty, loading, toast } from "../lib/widgets.js";
import { page, pagedTable, rowActions } from "./parts.js";
import { api } from "./session.js";

/** @import { Delivery } from "../../types.js" */

/** @type {[string, string][]} */
const STATES = [
  ["failed", "Failed"],
  ["pending", "Pending"],
  ["skipped", "Skipped"],
  ["sent", "Sent"],
];

export function deliveries() {
  const state = currentRoute()[1] || "failed";
  const list = loading((reload) => {
    /** @param {Delivery} delivery */
    const row = ({ id, channel, address, kind, attempts, reason, created }) => {
      const retry = async () => {
        await api("POST", `/v1/admin/deliveries/${id}/retry`);
        toast("It is being tried again");
        await reload();
      };
      const button = state !== "sent" && action("Retry", retry, { class: "quiet" });
      return [
        when(created),
        [`${kind} by ${channel}`, h("p", { class: "soft code" }, address)],
        attempts,
        reason,
        rowActions(button),
      ];
    };
    const none = empty(
      "bell",
      `No ${state} deliveries`,
      state === "failed" ? "A delivery that is given up stays here, with its reason." : "There are none at the moment.",
    );
    return pagedTable(`/v1/admin/deliveries?state=${encodeURIComponent(state)}`, {
      label: "Deliveries",
      headings: ["Made", "Message", "Attempts", "Reason", ""],
      row,
      none,
    });
  });
  return page(
    "Deliveries",
    field(
      "State",
      select(STATES, state, (chosen) => (location.hash = `#/deliveries/${chosen}`)),
    ),
    list,
  );
}
