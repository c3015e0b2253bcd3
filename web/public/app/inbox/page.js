// One item of the inbox, or one of its threads. An old notification may lead here, so it shows how each thread stands now.

import { everyPage } from "../../lib/api.js";
import { h } from "../../lib/dom.js";
import { moment } from "../../lib/format.js";
import { plural, t } from "../../lib/language.js";
import { loading, notice } from "../../lib/widgets.js";
import { titleOfSource } from "../following/known.js";
import { makingOf, placesIn } from "../following/making.js";
import { offlineNotice, screen } from "../parts.js";
import { api, isOffline } from "../session.js";
import { briefEntry, fullEntry, titleOf } from "./cards.js";
import { areaDrawing } from "./drawing.js";
import { loaded, markRead, refresh } from "./news.js";
import { isUpdated, storiesOf } from "./stories.js";

/** @import { News, Place } from "../../../types.js" */
/** @import { Story } from "./stories.js" */

/** Of the later items that the page shows in its item's place. */
const MOST_FETCHED = 5;

/**
 * With its instructions and areas, unless that takes a connection that there is not.
 * @param {string} id
 * @param {string | undefined} thread
 * @returns {Promise<News>}
 */
function fetchWhole(id, thread) {
  const path = `/v1/me/news/${encodeURIComponent(id)}${thread ? `?thread=${encodeURIComponent(thread)}` : ""}`;
  const kept = loaded.items.find((item) => item.id === id);
  return api("GET", path).catch((error) => (isOffline(error) && kept) || Promise.reject(error));
}

/**
 * @param {News[]} wholes The page's own item first.
 * @param {string | undefined} thread
 */
function storiesAround(wholes, thread) {
  const [own] = wholes;
  const items = loaded.items.map((item) => wholes.find(({ id }) => id === item.id) ?? item);
  /** @param {Story} story */
  const isAboutIt = (story) =>
    (!thread || story.thread === thread) && [...story.standing, ...story.past].some(({ item }) => item === own);
  return storiesOf(items.includes(own) ? items : [...items, own]).filter(isAboutIt);
}

/**
 * @param {string} id The profile's, which may be deleted.
 * @returns {Promise<{places: Place[], isByHand: boolean}>}
 */
async function contextOf(id) {
  const profile = await api("GET", `/v1/profiles/${id}`).catch(() => null);
  const making = profile && makingOf(profile.profile);
  const own = making ? placesIn(making) : [];
  const places = own.length > 0 ? own : await everyPage(api, "/v1/me/places").catch(() => []);
  return { places, isByHand: Boolean(profile) && !making };
}

/** @param {Story} story */
function history({ past }) {
  const told = past.filter(({ card }) => card.reason !== "unchanged");
  const entries = told.map(({ card, item }) =>
    h(
      "li",
      { class: "card stack" },
      h("time", { class: "soft" }, moment(item.created)),
      briefEntry(card, card.kind === "update"),
    ),
  );
  const summary = h("summary", {}, plural("{count} earlier message", "{count} earlier messages", told.length));
  return told.length > 0 && h("details", {}, summary, h("ul", { class: "stack past" }, entries));
}

/**
 * For whoever has written the query.
 * @param {string} id
 */
function asXml(id) {
  const fragments = async () => h("pre", { dir: "ltr" }, (await api("GET", `/v1/inbox/${id}`)).fragments.join("\n"));
  const details = h("details", {}, h("summary", {}, t("As XML")));
  details.addEventListener("toggle", () => details.append(loading(fragments)), { once: true });
  return details;
}

/**
 * @param {string} id
 * @param {string | undefined} thread
 */
export function newsPage(id, thread) {
  const content = loading(async () => {
    await refresh().catch(() => {});
    const own = await fetchWhole(id, thread);
    const shownItems = new Set(
      storiesAround([own], thread).flatMap(({ standing }) => standing.map(({ item }) => item)),
    );
    const others = [...shownItems].filter((item) => item !== own).slice(0, MOST_FETCHED);
    const [{ places, isByHand }, ...wholes] = await Promise.all([
      contextOf(own.profile),
      ...others.map((item) => fetchWhole(item.id, thread)),
    ]);
    const stories = storiesAround([own, ...wholes], thread);
    markRead([...stories, ...storiesOf([own]).filter((story) => !story.thread)]);

    const origin = {
      source: own.source_title ?? (await titleOfSource(own.source)),
      time: moment((stories[0]?.item ?? own).created),
    };
    /** @param {Story} story */
    const told = (story) => [
      ...story.standing.map(({ card }) =>
        fullEntry(
          card,
          isUpdated(card, story),
          card.details?.shapes.length ? areaDrawing(card.details.shapes, places) : null,
        ),
      ),
      history(story),
    ];
    return [
      loaded.isKept && offlineNotice(),
      h(
        "div",
        {},
        h("p", { class: "lead", dir: "auto" }, titleOf(own)),
        h("p", { class: "soft" }, t("From {source}, {time}", origin)),
      ),
      ...stories.flatMap(told),
      own.more > 0 && notice("warn", t("The rest can be read once you are online.")),
      own.omitted > 0 &&
        notice("warn", t("More matched than one message can hold. A narrower profile would show the rest.")),
      isByHand && asXml(own.id),
    ];
  });
  return screen(t("News"), { back: "#/inbox" }, content);
}
