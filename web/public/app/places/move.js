// A saved place takes its profiles along. Each holds its own coordinates, and so is written again.

import { everyPage } from "../../lib/api.js";
import { t } from "../../lib/language.js";
import { messageOf } from "../../lib/widgets.js";
import { storedProfileOf as storedForm } from "../builder/generate.js";
import { makingOf, placesIn } from "../following/making.js";
import { writeProfile } from "../recipes/filling.js";
import { storedProfileOf as storedFilling } from "../recipes/stored.js";
import { suggestedName } from "../recipes/words.js";
import { api } from "../session.js";

/** @import { Place, Profile } from "../../../types.js" */
/** @import { Making } from "../following/making.js" */

/**
 * @param {Making} making
 * @param {Place} place
 */
export function lagsBehind(making, place) {
  return placesIn(making).some(
    ({ id, name, lat, lon }) => id === place.id && (lat !== place.lat || lon !== place.lon || name !== place.name),
  );
}

/**
 * @param {Making} making It is changed.
 * @param {Place} place
 */
async function movedText(making, place) {
  if ("form" in making) {
    for (const condition of making.form.conditions) {
      if (condition.place?.id !== place.id) continue;
      condition.place = { id: place.id, name: place.name };
      condition.values.splice(0, 2, String(place.lat), String(place.lon));
    }
    return storedForm(making.form);
  }
  const { filling } = making;
  for (const own of placesIn(making)) if (own.id === place.id) Object.assign(own, place);
  if (!filling.isNameTyped) filling.name = suggestedName(filling);
  return storedFilling(filling, await writeProfile(filling));
}

/**
 * It may be repeated. One that cannot be moved keeps no other from it.
 * @param {Place} place
 */
export async function moveProfilesTo(place) {
  /** @type {Profile[]} */
  const profiles = await everyPage(api, "/v1/profiles");
  const failures = [];
  for (const { id, name, profile } of profiles) {
    const making = makingOf(profile);
    try {
      if (making && lagsBehind(making, place)) await api("PUT", `/v1/profiles/${id}`, await movedText(making, place));
    } catch (error) {
      failures.push(t("“{name}” is still at the old place. {reason}", { name: name ?? "", reason: messageOf(error) }));
    }
  }
  if (failures.length > 0) throw new Error(failures.join(" "));
}
