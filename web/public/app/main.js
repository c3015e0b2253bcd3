// The subscriber's app: its routes and its navigation. What the first screen does not need is loaded later.

import { fill, find, h, icon } from "../lib/dom.js";
import { plural, t } from "../lib/language.js";
import { currentRoute, show } from "../lib/router.js";
import { loading } from "../lib/widgets.js";
import { keepWhatIsFollowed } from "./following/known.js";
import { inbox } from "./inbox/list.js";
import { refresh, unreadCount } from "./inbox/news.js";
import { registerWorker, renewIfOn } from "./push.js";
import { followLanguage, recall } from "./session.js";
import { join, signInByMail } from "./start/returning.js";
import { welcome } from "./start/welcome.js";

/** @import { Children, IconName } from "../lib/dom.js" */

/** @type {[string, string, IconName][]} */
const SECTIONS = [
  ["inbox", t("Inbox"), "inbox"],
  ["profiles", t("Following"), "filter"],
  ["settings", t("Settings"), "settings"],
];

/**
 * @param {string[]} route
 * @returns {Promise<Children>}
 */
async function viewOf([section, id, detail]) {
  if (section === "join" && id) return join(id);
  if (section === "sign-in" && id) return signInByMail(id);
  if (!recall("token")) return welcome();
  if (section === "new" && !id) return (await import("./recipes/choose.js")).chooseRecipe();
  if (section === "sources") return (await import("./recipes/choose.js")).chooseSource(id);
  if (section === "follow" && detail) return (await import("./recipes/screen.js")).followRecipe(id, detail);
  if (section === "new") return (await import("./builder/editor.js")).newForm(id);
  if (section === "write" || section === "xml") return (await import("./builder/editor.js")).writeByHand(id);
  if (section === "saved") return (await import("./start/saved.js")).afterSaving();
  if (section === "profiles" && id) return (await import("./following/edit.js")).editProfile(id);
  if (section === "profiles") return (await import("./following/list.js")).profiles();
  if (section === "settings") return (await import("./settings/screen.js")).settings();
  return section === "inbox" && id ? (await import("./inbox/page.js")).newsPage(id, detail) : inbox();
}

let latestTurn = 0;

async function route() {
  const turn = ++latestTurn;
  const parts = currentRoute();
  const view = await viewOf(parts).catch((error) => loading(() => Promise.reject(error)));
  if (turn !== latestTurn) return;

  const [section, id] = parts;
  const isTask = ["join", "sign-in", "follow", "write", "xml", "saved"].includes(section);
  const isEditing = Boolean(id) && ["new", "profiles"].includes(section);
  find("nav").hidden = !recall("token") || isTask || isEditing;
  show(view, ["new", "sources"].includes(section) ? "profiles" : section || "inbox");
  refreshQuietly();
}

/** The inbox says for itself if the service cannot be reached. */
function refreshQuietly() {
  if (recall("token")) refresh().catch(() => {});
}

const unread = h("span", { class: "count", hidden: true });

function showUnread() {
  const count = unreadCount();
  const spoken = h("span", { class: "unseen" }, plural("{count} unread item", "{count} unread items", count));
  fill(unread, h("span", { "aria-hidden": "true" }, count), spoken).hidden = count === 0;
  navigator.setAppBadge?.(count).catch(() => {});
}

const links = SECTIONS.map(([section, label, picture]) =>
  h("a", { href: `#/${section}` }, icon(picture), label, section === "inbox" && unread),
);
fill(find("nav"), links).ariaLabel = t("Sections");
addEventListener("hashchange", route);
addEventListener("inbox", showUnread);
addEventListener("signed-in", keepWhatIsFollowed);
navigator.serviceWorker?.addEventListener("message", ({ data }) => {
  if (data.route) location.hash = data.route;
  dispatchEvent(new Event("news"));
  refreshQuietly();
});
registerWorker();
// A link that signs in settles these by itself. Offline they fail, and the next start tries again.
if (recall("token") && !["join", "sign-in"].includes(currentRoute()[0])) {
  renewIfOn().catch(() => {});
  followLanguage().catch(() => {});
  keepWhatIsFollowed();
}
route();
