// The subscribers, and a search for one.

import { fill, h } from "../../lib/dom.js";
import { field } from "../../lib/fields.js";
import { when } from "../../lib/format.js";
import { currentRoute } from "../../lib/router.js";
import { action, empty, loading } from "../../lib/widgets.js";
import { page, pagedTable, rowActions } from "../parts.js";
import { accountBadges, accountButtons, addSubscriber, addressLines } from "./actions.js";
import { person } from "./person.js";

/** @import { Subscriber } from "../../../types.js" */

/** It outlasts a visit to someone's page. */
let wanted = "";

/** @param {Subscriber} subscriber */
function row(subscriber) {
  const { id, support_code, created } = subscriber;
  const link = h("a", { class: "code", href: `#/subscribers/${id}` }, support_code);
  return [
    [link, " ", ...accountBadges(subscriber)],
    when(created),
    addressLines(subscriber),
    rowActions(accountButtons(subscriber)),
  ];
}

function found() {
  const none = wanted
    ? empty("filter", "Nobody has this", "Give the whole address, or the support code from their Settings.")
    : empty("bell", "No subscribers", "People appear here when they open the app and start.");
  const shape = { label: "Subscribers", headings: ["Support code", "Joined", "Email", ""], row, none };
  return loading(() => pagedTable(`/v1/admin/subscribers?q=${encodeURIComponent(wanted)}`, shape));
}

export function subscribers() {
  const [, id] = currentRoute();
  if (id) return person(id);

  const list = h("div", {}, found());
  const box = h("input", { type: "search", value: wanted });
  /** @param {SubmitEvent} event */
  const submit = (event) => {
    event.preventDefault();
    wanted = box.value.trim();
    fill(list, found());
  };
  const search = h(
    "form",
    { class: "row find", role: "search", submit },
    field("Email address, phone number or support code", box),
    h("button", {}, "Find"),
  );
  return page("Subscribers", action("Add a subscriber", addSubscriber, { class: "primary" }), search, list);
}
