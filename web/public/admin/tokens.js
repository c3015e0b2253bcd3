// The tokens of publishers and admins.

import { h } from "../lib/dom.js";
import { FieldError, field, select } from "../lib/fields.js";
import { when } from "../lib/format.js";
import { replaceRoute } from "../lib/router.js";
import { action, copyable, dialog, empty, loading } from "../lib/widgets.js";
import { deleteButton, page, pagedTable, rowActions } from "./parts.js";
import { api } from "./session.js";

/** @import { Token } from "../../types.js" */

const reload = async () => replaceRoute("#/tokens");

async function issue() {
  const [label, names] = [h("input", { required: true }), h("input", { required: true })];
  const sources = field("Sources", names, "The names that it may publish to, with commas between them.");
  const role = select(
    [
      ["publisher", "Publisher"],
      ["admin", "Admin"],
    ],
    "publisher",
    (chosen) => (sources.hidden = names.disabled = chosen === "admin"),
  );
  let token = "";
  const run = async () => {
    const listed = names.disabled
      ? []
      : names.value
          .split(",")
          .map((name) => name.trim())
          .filter(Boolean);
    if (!names.disabled && listed.length === 0) throw new FieldError(names, "Name at least one source.");
    ({ token } = await api("POST", "/v1/admin/tokens", { role: role.value, label: label.value, sources: listed }));
  };
  if (!(await dialog("Issue a token", [field("Label", label), field("Role", role), sources], { label: "Issue", run })))
    return;
  await dialog("The new token", [h("p", {}, "It is shown only now."), copyable("Token", token)]);
  await reload();
}

/** @param {Token} token */
function row({ id, label, role, sources, created }) {
  const revoke = {
    verb: "Revoke",
    what: `“${label}”`,
    consequence: "Whoever uses it is locked out at once.",
    path: `/v1/admin/tokens/${id}`,
  };
  return [
    label,
    h("span", { class: "badge" }, role),
    role === "admin" ? "All" : sources.join(", "),
    when(created),
    rowActions(deleteButton(revoke, reload)),
  ];
}

export function tokens() {
  const none = empty("settings", "No stored tokens", "A token given with --admin-token is not listed here.");
  const list = loading(() =>
    pagedTable("/v1/admin/tokens", {
      label: "Tokens",
      headings: ["Label", "Role", "Sources", "Issued", ""],
      row,
      none,
    }),
  );
  return page("Tokens", action("Issue a token", issue, { class: "primary" }), list);
}
