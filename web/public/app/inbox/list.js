// The inbox: its stories by day, with a filter and a search.

import { fill, h } from "../../lib/dom.js";
import { field, input, select } from "../../lib/fields.js";
import { clock, dayName } from "../../lib/format.js";
import { plural, t } from "../../lib/language.js";
import { action, empty, loading, messageOf, notice, whileInPage, whileShown } from "../../lib/widgets.js";
import { followButton, offlineNotice, screen } from "../parts.js";
import { openNotices, recoveredPrompt } from "./above.js";
import { briefEntry, replacedRemark, titleOf, toneOf } from "./cards.js";
import { loadOlder, loaded, markAllRead, refresh, unreadAmong } from "./news.js";
import { isUpdated, storiesOf } from "./stories.js";

/** @import { Story } from "./stories.js" */

const REFRESH_MS = 4000;
const NOTICES_REFRESH_MS = 60_000;
const SHOWN_OF_A_STORY = 3;
const FEW = 10;
const MOST_LOADED_UNASKED = 500;

/** They outlast a visit to a story's page. `filter` is `all`, `unread`, `alerts` or a profile's id. */
const choice = { filter: "all", search: "" };
addEventListener("signed-out", () => Object.assign(choice, { filter: "all", search: "" }));

const isNarrowed = () => choice.filter !== "all" || choice.search.trim() !== "";

/** @param {string} text */
const folded = (text) => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();

/**
 * @param {Story} story
 * @param {boolean} isUnread
 */
function isChosen({ item, standing, past }, isUnread) {
  const cards = [...standing, ...past].map(({ card }) => card);
  const passes = { all: true, unread: isUnread, alerts: cards.some(({ severity, expires }) => severity || expires) }[
    choice.filter
  ];
  if (!(passes ?? item.profile === choice.filter)) return false;
  if (!choice.search.trim()) return true;

  const text = folded([titleOf(item), ...cards.flatMap(({ lines }) => lines.map(({ text }) => text))].join(" "));
  return folded(choice.search)
    .split(/\s+/)
    .every((word) => text.includes(word));
}

/**
 * @param {Story} story
 * @param {boolean} isUnread
 */
function storyCard(story, isUnread) {
  const { item, thread, standing } = story;
  const link = h("a", { href: `#/inbox/${item.id}${thread ? `/${thread}` : ""}` }, h("bdi", {}, titleOf(item)));
  const head = h(
    "div",
    { class: "row wrap" },
    h("h3", { class: "words" }, link),
    isUnread && h("span", { class: "badge good" }, t("New")),
    h("time", { class: "soft", datetime: item.created }, clock(item.created)),
  );
  const shown = standing.slice(0, SHOWN_OF_A_STORY);
  const more = standing.length - shown.length + (thread ? 0 : item.more + item.omitted);
  return h(
    "li",
    { class: `card stack item ${standing[0] ? toneOf(standing[0].card) : ""}` },
    head,
    shown.map(({ card }) => [briefEntry(card, isUpdated(card, story)), replacedRemark(card)]),
    more > 0 && h("p", { class: "soft" }, t("and {count} more", { count: more })),
  );
}

/**
 * @param {Story[]} stories
 * @param {Set<Story>} unread
 */
function byDay(stories, unread) {
  /** @type {Map<string, Story[]>} */
  const days = new Map();
  for (const story of stories) {
    const day = dayName(story.item.created);
    days.set(day, [...(days.get(day) ?? []), story]);
  }
  return [...days].map(([day, own]) => {
    const cards = own.map((story) => storyCard(story, unread.has(story)));
    return h("section", { class: "stack" }, h("h2", { class: "day" }, day), h("ul", { class: "stack" }, cards));
  });
}

/** @param {() => void} changed */
function filterChoice(changed) {
  /** @type {[string, string][]} */
  const options = [
    ["all", t("All")],
    ["unread", t("Unread")],
    ["alerts", t("Alerts")],
    ...new Map(loaded.items.map((item) => [item.profile, titleOf(item)])),
  ];
  if (options.every(([value]) => value !== choice.filter)) choice.filter = "all";
  return select(options, choice.filter, (filter) => {
    choice.filter = filter;
    changed();
  });
}

/** @param {number} shown */
function footer(shown) {
  if (loaded.items.length === 0)
    return empty(
      "inbox",
      t("Nothing yet"),
      t("When something that you follow has news, it appears here."),
      followButton(),
    );
  return [
    shown === 0 && h("p", { class: "soft", role: "status" }, t("Nothing here fits that.")),
    loaded.next && !loaded.isKept && action(isNarrowed() ? t("Look in older news") : t("Show older"), loadOlder),
  ];
}

/**
 * Replaces an element's content unless it would be the same, so that a reader keeps their place.
 * @param {HTMLElement} element
 * @param {import("../../lib/dom.js").Children} content
 */
function redraw(element, content) {
  const next = fill(/** @type {HTMLElement} */ (element.cloneNode()), content);
  if (next.isEqualNode(element)) return;
  const focused = element.contains(document.activeElement) && document.activeElement?.getAttribute("href");
  element.replaceChildren(...next.childNodes);
  [...element.querySelectorAll("a")].find((link) => link.getAttribute("href") === focused)?.focus();
}

export function inbox() {
  const [status, summary, days, foot] = [1, 2, 3, 4].map(() => h("div", { class: "stack" }));
  status.role = "status";
  const filter = h("div");
  const search = input({ type: "search", value: choice.search }, (text) => {
    choice.search = text;
    draw();
  });
  const tools = h("div", { class: "pair", role: "search" }, field(t("Search"), search), filter);
  const notices = openNotices();
  let profiles = "";

  const draw = () => {
    const present = [...new Set(loaded.items.map(({ profile }) => profile))].join();
    if (present !== profiles) fill(filter, field(t("Show"), filterChoice(draw)));
    profiles = present;

    const stories = storiesOf(loaded.items);
    const unread = new Set(unreadAmong(stories));
    const chosen = stories.filter((story) => isChosen(story, unread.has(story)));
    const count = h(
      "p",
      { class: "words", role: "status" },
      plural("{count} unread item", "{count} unread items", unread.size),
    );
    tools.hidden = loaded.items.length === 0;
    redraw(status, loaded.isKept && offlineNotice());
    redraw(
      summary,
      unread.size > 0 &&
        h("div", { class: "row wrap" }, count, action(t("Mark all as read"), markAllRead, { class: "quiet" })),
    );
    redraw(days, byDay(chosen, unread));
    redraw(foot, footer(chosen.length));
    // Many new items must not hide a warning, or falsify the count.
    const isCutShort = isNarrowed() ? chosen.length < FEW : unread.has(stories[stories.length - 1]);
    if (isCutShort && !loaded.isKept && loaded.items.length < MOST_LOADED_UNASKED) loadOlder().catch(() => {});
  };

  const content = loading(async () => {
    await refresh();
    whileInPage(view, "inbox", draw);
    draw();
    // Drawing also greys out what has expired meanwhile.
    whileShown(view, REFRESH_MS, () =>
      refresh().then(draw, (error) => redraw(status, notice("warn", messageOf(error)))),
    );
    whileShown(view, NOTICES_REFRESH_MS, notices.refresh);
    whileInPage(view, "news", notices.refresh);
    return [status, tools, summary, days, foot];
  });
  const view = screen(t("Inbox"), {}, notices.element, recoveredPrompt(), content);
  return view;
}
