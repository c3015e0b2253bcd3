// What an admin can do to an account.

import { h } from "../../lib/dom.js";
import { field } from "../../lib/fields.js";
import { replaceRoute } from "../../lib/router.js";
import { action, copyable, dialog } from "../../lib/widgets.js";
import { besideField, deleteButton } from "../parts.js";
import { api } from "../session.js";

/** @import { Subscriber } from "../../../types.js" */

export const reload = async () => replaceRoute(location.hash);

/** @param {string} token */
async function showLink(token) {
  const { public_url } = await api("GET", "/v1/service");
  await dialog("Their link", [
    h("p", {}, "It opens the app as this subscriber, and is shown only now."),
    copyable("Link", `${public_url}/#/join/${token}`),
  ]);
}

export async function addSubscriber() {
  const emails = h("input", { type: "email", multiple: true });
  let token = "";
  const run = async () =>
    ({ token } = await api("POST", "/v1/admin/subscribers", { emails: emails.value.split(",").filter(Boolean) }).catch(
      besideField({}, emails),
    ));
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
  const run = () => api("PATCH", path, { share: factor.valueAsNumber }).catch(besideField({}, factor));
  if (await dialog("Their share", field("Times the usual", factor, hint), { label: "Save", run })) await reload();
}

/** @param {Subscriber} subscriber */
export function accountButtons({ id, suspended, share }) {
  const path = `/v1/admin/subscribers/${id}`;
  const link = async () => {
    const { token } = await api("POST", "/v1/admin/tokens", {
      role: "subscriber",
      subscriber: id,
      label: "From the operator",
    });
    await showLink(token);
  };
  const consequence = "Their profiles, inbox, devices and addresses are deleted for good.";
  return [
    action("New link", link, { class: "quiet" }),
    action("Share", () => changeShare(path, share), { class: "quiet" }),
    action(suspended ? "Restore" : "Suspend", () => api("PATCH", path, { suspended: !suspended }).then(reload), {
      class: "quiet",
    }),
    deleteButton({ verb: "Erase", what: `subscriber ${id}`, consequence, path }, async () =>
      replaceRoute("#/subscribers"),
    ),
  ];
}

/** @param {Subscriber} subscriber */
export function accountBadges({ suspended, share }) {
  return [
    suspended && h("span", { class: "badge bad" }, "Suspended"),
    share > 1 && h("span", { class: "badge" }, `${share} shares`),
  ];
}

/** @param {Subscriber} subscriber */
export function addressLines({ emails }) {
  return emails.map(({ address, state }) =>
    h("div", {}, address, state !== "confirmed" && h("span", { class: "soft" }, ` (${state})`)),
  );
}
