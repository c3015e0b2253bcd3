// The inbox, and one item of it. The latest page is kept in the browser, for reading offline.

import { ApiError } from "../../lib/api.js";
import { fill, h } from "../../lib/dom.js";
import { counted, relative, when } from "../../lib/format.js";
import { action, empty, loading, messageOf, notice, whileShown } from "../../lib/widgets.js";
import { api, keep, recall } from "../session.js";
import { openNotices } from "./notices.js";
import { briefEntry, followButton, fullEntry, kindBadge, screen } from "./parts.js";

/** @import { Item, List } from "../../../types.js" */
/** @typedef {Item & {count: number}} Listed */

const PAGE = 40;
const REFRESH_MS = 4000;
const NOTICES_REFRESH_MS = 60_000;
const SHOWN_IN_A_LIST = 3;

/** @returns {Listed[] | null} */
function keptItems() {
  return JSON.parse(recall("inbox") ?? "null");
}

/**
 * @param {number} limit
 * @param {string} after
 * @returns {Promise<List<Listed>>}
 */
async function fetchPage(limit, after = "") {
  /** @type {List<Item>} */
  const page = await api("GET", `/v1/inbox?limit=${limit}&after=${after}`);
  return { ...page, items: page.items.map((item) => ({ ...item, count: item.fragments.length, fragments: [] })) };
}

/**
 * @param {Listed} item
 * @param {string} readUpTo
 */
function listed(item, readUpTo) {
  const isNew = Date.parse(item.created) > Date.parse(readUpTo);
  const title = h("h2", { class: "grow" }, h("a", { href: `#/inbox/${item.id}` }, item.name ?? item.source));
  const head = h(
    "div",
    { class: "row" },
    title,
    kindBadge(item.kind),
    isNew && h("span", { class: "badge good" }, "New"),
    h("span", { class: "soft" }, when(item.created)),
  );
  const cards = item.cards.slice(0, SHOWN_IN_A_LIST);
  // An end may be a card without a fragment.
  const more = Math.max(item.count, item.cards.length) + item.omitted - cards.length;
  return h(
    "li",
    { class: `card stack item${isNew ? " fresh" : ""}` },
    head,
    cards.map((card) => briefEntry(card, item.kind)),
    more > 0 && h("p", { class: "soft" }, `and ${more} more`),
  );
}

export function inbox() {
  const readUpTo = recall("read") ?? new Date(0).toISOString();
  const [status, list, foot] = [
    h("div", { class: "stack", role: "status" }),
    h("ul", { class: "stack" }),
    h("div", { class: "stack" }),
  ];
  /** @type {string | null} */
  let newest = null;
  const notices = openNotices();

  /** @param {List<Listed>} page */
  const append = (page) => {
    list.append(...page.items.map((item) => listed(item, readUpTo)));
    const older = async () => append(await fetchPage(PAGE, page.next ?? ""));
    const nothing = empty(
      "inbox",
      "Nothing yet",
      "When something that you follow has news, it appears here.",
      followButton(),
    );
    fill(foot, list.childElementCount === 0 ? nothing : page.next && action("Show older", older));
  };

  const loadLatest = async () => {
    const page = await fetchPage(PAGE);
    const arrived = newest === null ? 0 : page.items.findIndex((item) => item.id === newest);
    if (arrived > 0) {
      list.prepend(...page.items.slice(0, arrived).map((item) => listed(item, readUpTo)));
    } else {
      list.replaceChildren();
      append(page);
    }
    fill(status, arrived > 0 && h("span", { class: "unseen" }, counted(arrived, "new item")));
    newest = page.items[0]?.id ?? "";
    if (page.items[0]) keep("read", page.items[0].created);
    try {
      keep("inbox", JSON.stringify(page.items));
    } catch {
      // Storage is full; the older copy stays.
    }
  };

  /** @param {unknown} error */
  const showTrouble = (error) => {
    const text =
      error instanceof ApiError && error.status === 0 ? "You are offline. This is what had arrived." : messageOf(error);
    if (status.textContent !== text) fill(status, notice("warn", text));
  };

  const refresh = async () => {
    try {
      if (((await fetchPage(1)).items[0]?.id ?? "") !== newest) await loadLatest();
      else status.replaceChildren();
    } catch (error) {
      showTrouble(error);
    }
    for (const time of list.querySelectorAll("time")) time.textContent = relative(time.dateTime);
  };

  const view = screen(
    "Inbox",
    {},
    notices.element,
    loading(async () => {
      await loadLatest().catch((error) => {
        const items = keptItems();
        if (!items) throw error;
        append({ items, next: null });
        showTrouble(error);
      });
      whileShown(view, REFRESH_MS, refresh);
      whileShown(view, NOTICES_REFRESH_MS, notices.refresh);
      return [status, list, foot];
    }),
  );
  const onNews = () =>
    view.isConnected ? Promise.all([refresh(), notices.refresh()]) : removeEventListener("news", onNews);
  addEventListener("news", onNews);
  return view;
}

/** @param {string} id */
export function item(id) {
  const content = loading(async () => {
    /** @type {Item & {count?: number}} */
    const item = await api("GET", `/v1/inbox/${encodeURIComponent(id)}`).catch((error) => {
      return (error.status === 0 && keptItems()?.find((kept) => kept.id === id)) || Promise.reject(error);
    });
    const unshown = (item.count ?? item.cards.length) - item.cards.length;
    const created = new Date(item.created).toLocaleString(undefined, { dateStyle: "medium", timeStyle: "short" });
    return [
      h(
        "div",
        {},
        h("div", { class: "row" }, h("h2", { class: "grow" }, item.name ?? item.source), kindBadge(item.kind)),
        h("p", { class: "soft" }, `From ${item.source}, ${created}`),
      ),
      h(
        "div",
        { class: "card stack" },
        item.cards.map((card) => fullEntry(card, item.kind)),
      ),
      unshown > 0 && notice("warn", `${unshown} more can be read once you are online.`),
      item.omitted > 0 &&
        notice("warn", `${item.omitted} more matched than one item can hold. A narrower profile would show them.`),
      item.fragments.length > 0 &&
        h("details", {}, h("summary", {}, "As XML"), h("pre", {}, item.fragments.join("\n"))),
    ];
  });
  return screen("News", { back: "#/inbox" }, content);
}
