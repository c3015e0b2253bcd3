// Saved places.

import { h, icon } from "../../lib/dom.js";
import { FieldError, field } from "../../lib/fields.js";
import { t } from "../../lib/language.js";
import { action, dialog } from "../../lib/widgets.js";
import { keepWhatIsFollowed } from "../following/known.js";
import { entry, section } from "../parts.js";
import { moveProfilesTo } from "../places/move.js";
import { placePicker } from "../places/picker.js";
import { api } from "../session.js";

/** @import { Place } from "../../../types.js" */

/** @param {Place} [saved] */
function edit(saved) {
  const name = h("input", { value: saved?.name, maxlength: 100, dir: "auto" });
  /** @type {Place | null | undefined} */
  let chosen = saved;
  /** @param {Place | null} place */
  const choose = (place) => {
    chosen = place;
    name.value ||= place?.name ?? "";
  };
  const picker = placePicker(t("Where"), saved, choose, { saved: false });
  const run = async () => {
    await picker.check();
    if (!name.value.trim()) throw new FieldError(name, t("Give it a name."));
    const place = { name: name.value, lat: chosen?.lat, lon: chosen?.lon };
    if (!saved) return api("POST", "/v1/me/places", place);
    // Following offers to move any profile that stays behind.
    return moveProfilesTo(await api("PUT", `/v1/me/places/${saved.id}`, place)).finally(keepWhatIsFollowed);
  };
  const hint = saved && t("What you follow there moves with it.");
  return dialog(saved ? t("Change this place") : t("Add a place"), [field(t("Name"), name, hint), picker.element], {
    label: t("Save"),
    run,
  });
}

/** @param {Place} place */
function remove({ id, name }) {
  const run = () => api("DELETE", `/v1/me/places/${id}`);
  return dialog(t("Remove {name}?", { name }), h("p", {}, t("What you follow there stays as it is.")), {
    label: t("Remove"),
    danger: true,
    run,
  });
}

/**
 * @param {Place[]} places
 * @param {() => Promise<void>} reload
 */
export function savedPlaces(places, reload) {
  const entries = places.map((place) =>
    entry(
      place.name,
      null,
      action(t("Change"), () => edit(place).then(reload), { class: "quiet" }),
      action(t("Remove"), () => remove(place).then(reload), { class: "quiet danger" }),
    ),
  );
  return section(
    t("Places"),
    h("ul", { class: "stack" }, entries),
    action([icon("plus"), t("Add a place")], () => edit().then(reload)),
  );
}
