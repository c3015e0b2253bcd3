// Subscribers, and each one's profiles.

import { h } from "../lib/dom.js";
import { when } from "../lib/format.js";
import { currentRoute, replaceRoute } from "../lib/router.js";
import { action, copyable, dialog, empty, field, loading } from "../lib/widgets.js";
import { deleteButton, page, pagedTable, rowActions } from "./parts.js";
import { api } from "./session.js";

/** @import { Profile, Subscriber } from "../../types.js" */

const reload = async () => replaceRoute(location.hash);

/** @param {string} token */
async function showLink(token) {
  const { public_url } = await api("GET", "/v1/service");
  await dialog("Their link", [
    h("p", {}, "It opens the app as this subscriber, and is shown only now."),
    copyable("Link", `${public_url}/#/join/${token}`),
  ]);
}

async function add() {
  const emails = h("input", { type: "email", multiple: true });
  let token = "";
  const run = async () =>
    ({ token } = await api("POST", "/v1/admin/subscribers", { emails: emails.value.split(",").filter(Boolean) }));
  if (
    !(await dialog("Add a subscriber", field("Email addresses", emails, "Optional. They count as confirmed."), {
      label: "Add",
      run,
    }))
  )
    return;
  await showLink(token);
  await reload();
}

/**
 * @param {string} path
 * @param {number} share
 */
async function changeShare(path, share) {
  const factor = h("input", { type: "number", min: 1, step: 1, required: true, value: share });
  const hint = "It multiplies their limits on profiles, work and messages.";
  const run = () => api("PATCH", path, { share: factor.valueAsNumber });
  if (await dialog("Their share", field("Times the usual", factor, hint), { label: "Save", run })) await reload();
}

/** @param {Subscriber} subscriber */
function row({ id, created, suspended, share, emails }) {
  const path = `/v1/admin/subscribers/${id}`;
  const link = async () =>
    showLink(
      (await api("POST", "/v1/admin/tokens", { role: "subscriber", subscriber: id, label: "From the operator" })).token,
    );
  return [
    [
      h("a", { class: "code", href: `#/subscribers/${id}` }, id),
      " ",
      suspended && h("span", { class: "badge bad" }, "Suspended"),
      share > 1 && h("span", { class: "badge" }, `${share} shares`),
    ],
    when(created),
    emails.map(({ address, state }) =>
      h("div", {}, address, state !== "confirmed" && h("span", { class: "soft" }, ` (${state})`)),
    ),
    rowActions(
      action("New link", link, { class: "quiet" }),
      action("Share", () => changeShare(path, share), { class: "quiet" }),
      action(suspended ? "Restore" : "Suspend", () => api("PATCH", path, { suspended: !suspended }).then(reload), {
        class: "quiet",
      }),
      deleteButton(
        {
          verb: "Erase",
          what: `subscriber ${id}`,
          consequence: "Their profiles, inbox, devices and addresses are deleted for good.",
          path,
        },
        reload,
      ),
    ),
  ];
}

/** @param {Profile} profile */
function profileRow({ id, name, profile, paused, schedule, problem }) {
  const path = `/v1/admin/profiles/${id}`;
  return [
    [
      name ?? "Unnamed",
      " ",
      paused && h("span", { class: "badge" }, "Paused"),
      problem && h("p", { class: "soft" }, problem),
    ],
    schedule ?? "At once",
    rowActions(
      action("Read", () => dialog(name ?? "Profile", h("pre", {}, profile)), { class: "quiet" }),
      action(paused ? "Resume" : "Pause", () => api("PATCH", path, { paused: !paused }).then(reload), {
        class: "quiet",
      }),
      deleteButton({ verb: "Delete", what: `profile ${id}`, consequence: "It stops at once.", path }, reload),
    ),
  ];
}

/** @param {string} id */
function profilesOf(id) {
  const shape = {
    label: "Profiles",
    headings: ["Profile", "Schedule", ""],
    row: profileRow,
    none: empty("filter", "No profiles", "This subscriber follows nothing."),
  };
  const list = loading(() => pagedTable(`/v1/admin/profiles?subscriber=${encodeURIComponent(id)}`, shape));
  return page(`Subscriber ${id}`, h("a", { class: "button", href: "#/subscribers" }, "All subscribers"), list);
}

export function subscribers() {
  const [, id] = currentRoute();
  if (id) return profilesOf(id);
  const none = empty("bell", "No subscribers", "People appear here when they open the app and start.");
  const list = loading(() =>
    pagedTable("/v1/admin/subscribers", { label: "Subscribers", headings: ["Id", "Joined", "Email", ""], row, none }),
  );
  return page("Subscribers", action("Add a subscriber", add, { class: "primary" }), list);
}
