// The subscriber's app: its routes and its navigation.

import { fill, find, h, icon } from "../lib/dom.js";
import { currentRoute, show } from "../lib/router.js";
import { editProfile, newProfile } from "./builder/editor.js";
import { registerWorker, renewIfOn } from "./push.js";
import { recall } from "./session.js";
import { inbox, item } from "./views/inbox.js";
import { afterSaving } from "./views/notifications.js";
import { profiles } from "./views/profiles.js";
import { settings } from "./views/settings.js";
import { sources } from "./views/sources.js";
import { join, welcome } from "./views/welcome.js";

/** @type {[string, string, import("../lib/dom.js").IconName][]} */
const SECTIONS = [
  ["inbox", "Inbox", "inbox"],
  ["profiles", "Following", "filter"],
  ["settings", "Settings", "settings"],
];

/**
 * @param {string} section
 * @param {string | undefined} id
 */
function viewOf(section, id) {
  if (section === "join" && id) return join(id);
  if (!recall("token")) return welcome();
  if (section === "new") return id ? newProfile(id) : sources();
  if (section === "write") return newProfile(null);
  if (section === "saved") return afterSaving();
  if (section === "profiles") return id ? editProfile(id) : profiles();
  if (section === "settings") return settings();
  return id ? item(id) : inbox();
}

function route() {
  const [section, id] = currentRoute();
  const isTask = ["join", "write", "saved"].includes(section) || (id && section !== "inbox");
  find("nav").hidden = !recall("token") || Boolean(isTask);
  show(viewOf(section, id), section === "new" ? "profiles" : section || "inbox");
}

fill(
  find("nav"),
  SECTIONS.map(([section, label, picture]) => h("a", { href: `#/${section}` }, icon(picture), label)),
);
addEventListener("hashchange", route);
navigator.serviceWorker?.addEventListener("message", ({ data }) => {
  if (data.route) location.hash = data.route;
  dispatchEvent(new Event("news"));
});
registerWorker();
route();
// Offline this fails, and the next start tries again.
renewIfOn().catch(() => {});
