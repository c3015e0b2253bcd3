// All that Following shows. It is read ahead of time too, so that the screen opens offline.

import { everyPage } from "../../lib/api.js";
import { sourceName } from "../../lib/names.js";
import { offers } from "../recipes/offers.js";
import { api, freshOrKept, keptOffline } from "../session.js";
import { confirmedNumbers } from "../sms.js";

/** @import { Place, Profile, Source, Subscriber } from "../../../types.js" */
/** @typedef {Awaited<ReturnType<typeof load>>} Known */

async function load() {
  /** @type {[Profile[], Source[], Place[], Subscriber, Awaited<ReturnType<typeof offers>>]} */
  const [profiles, sources, places, me, all] = await Promise.all([
    everyPage(api, "/v1/profiles"),
    everyPage(api, "/v1/sources"),
    everyPage(api, "/v1/me/places"),
    api("GET", "/v1/me"),
    offers(),
  ]);
  return {
    profiles: profiles.reverse(),
    places,
    failing: sources.filter(({ health }) => !health.ok).map(({ name }) => name),
    confirmed: [
      ...me.emails.filter(({ state }) => state === "confirmed").map(({ address }) => address),
      ...confirmedNumbers(me),
    ],
    titles: all.map(({ source, title }) => /** @type {[string, string]} */ ([source, title])),
  };
}

export function whatIsFollowed() {
  return freshOrKept("following", load);
}

/** A failure leaves the older copy. */
export function keepWhatIsFollowed() {
  whatIsFollowed().catch(() => {});
}

/**
 * A feed's own title is known only from what it offers.
 * @param {string} name
 */
export async function titleOfSource(name) {
  /** @type {Known | undefined} */
  const known = await keptOffline("following");
  return new Map(known?.titles).get(name) ?? sourceName(name, null);
}
