// The part of the inbox that is loaded, and what of it has been read on this device.
//
// Each change is told by the event "inbox". The latest page is kept for reading offline.

import { api, freshOrKept, isOffline, keep, recall } from "../session.js";
import { storiesOf } from "./stories.js";

/** @import { List, News } from "../../../types.js" */
/** @import { Story } from "./stories.js" */

const PAGE = 50;
/** Of the stories that were opened one by one. */
const MOST_REMEMBERED = 1000;
/** A costly profile's item may come late, and so not first. Only reading the page again finds it. */
const WHOLE_PAGE_EVERY_MS = 60_000;

/** @type {{items: News[], next: string | null, isKept: boolean}} */
export const loaded = { items: [], next: null, isKept: false };
let pageReadAt = 0;
/** @type {Promise<void> | null} */
let refreshing = null;

const announce = () => dispatchEvent(new Event("inbox"));

addEventListener("signed-out", () => {
  Object.assign(loaded, { items: [], next: null, isKept: false });
  pageReadAt = 0;
  announce();
});

/**
 * @param {number} limit
 * @param {string} after
 * @returns {Promise<List<News>>}
 */
function fetchPage(limit, after = "") {
  return api("GET", `/v1/me/news?limit=${limit}&after=${after}`);
}

async function isUpToDate() {
  if (loaded.isKept || Date.now() - pageReadAt > WHOLE_PAGE_EVERY_MS) return false;
  const latest = await fetchPage(1).catch((error) => (isOffline(error) ? null : Promise.reject(error)));
  return latest !== null && latest.items[0]?.id === loaded.items[0]?.id;
}

async function loadLatest() {
  if (await isUpToDate()) return;
  const token = recall("token");
  const { data, isKept } = await freshOrKept("news", () => fetchPage(PAGE));
  if (recall("token") !== token) return;

  // Older pages stay, unless a gap has opened before them.
  const joint = loaded.items.findIndex(({ id }) => id === data.items.at(-1)?.id);
  const older = joint >= 0 && data.next ? loaded.items.slice(joint + 1) : [];
  Object.assign(loaded, { items: [...data.items, ...older], next: older.length > 0 ? loaded.next : data.next, isKept });
  pageReadAt = Date.now();
  announce();
}

export function refresh() {
  refreshing ??= loadLatest().finally(() => (refreshing = null));
  return refreshing;
}

export async function loadOlder() {
  const after = loaded.next;
  if (!after) return;
  const { items, next } = await fetchPage(2 * PAGE, after);
  if (loaded.next !== after) return;
  Object.assign(loaded, { items: [...loaded.items, ...items], next });
  announce();
}

/** @param {Story} story */
const keyOf = ({ item, thread }) => `${item.id} ${thread ?? ""}`;

/** @returns {string[]} */
const opened = () => JSON.parse(recall("opened") ?? "[]");

/** @param {Story[]} stories */
export function unreadAmong(stories) {
  const known = new Set(opened());
  const readUpTo = Date.parse(recall("read") ?? "") || 0;
  /** @param {Story} story */
  const isUnread = (story) => story.isTold && Date.parse(story.item.created) > readUpTo && !known.has(keyOf(story));
  return stories.filter(isUnread);
}

export function unreadCount() {
  return unreadAmong(storiesOf(loaded.items)).length;
}

/** @param {Story[]} stories */
export function markRead(stories) {
  keep("opened", JSON.stringify([...opened(), ...unreadAmong(stories).map(keyOf)].slice(-MOST_REMEMBERED)));
  announce();
}

export function markAllRead() {
  const latest = Math.max(...loaded.items.map(({ created }) => Date.parse(created)), 0);
  keep("read", new Date(latest).toISOString());
  keep("opened", null);
  announce();
}
