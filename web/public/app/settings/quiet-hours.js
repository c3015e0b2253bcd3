// Quiet hours, and the time zone that they are in.

import { h } from "../../lib/dom.js";
import { FieldError, checkbox, clearError, field, select } from "../../lib/fields.js";
import { t } from "../../lib/language.js";
import { messageOf, toast } from "../../lib/widgets.js";
import { section } from "../parts.js";
import { api, localZone } from "../session.js";

/** @import { Subscriber } from "../../../types.js" */

/**
 * @param {object} change
 * @param {HTMLElement} control
 */
function save(change, control) {
  return api("PATCH", "/v1/me", change).then(
    () => toast(t("Saved")),
    (error) => new FieldError(control, messageOf(error)).show(),
  );
}

/** @param {Subscriber} me */
export function quietHours(me) {
  const saveHours = () => {
    if (times.hidden) return save({ quiet_hours: null }, hours);
    if (!start.value || !end.value || start.value === end.value)
      return new FieldError(hours, t("Choose two different times.")).show();
    return save({ quiet_hours: { start: start.value, end: end.value } }, hours);
  };
  /** @type {HTMLInputElement} */
  const start = h("input", { type: "time", value: me.quiet_hours?.start ?? "22:00", change: saveHours });
  /** @type {HTMLInputElement} */
  const end = h("input", { type: "time", value: me.quiet_hours?.end ?? "07:00", change: saveHours });
  const times = h("div", { class: "pair", hidden: !me.quiet_hours }, field(t("Start"), start), field(t("End"), end));
  /** @param {boolean} isOn */
  const toggle = (isOn) => {
    times.hidden = !isOn;
    saveHours();
  };
  const hint = t("It comes as one digest afterwards. Urgent news still passes.");
  /** @type {HTMLElement} */
  const hours = h(
    "div",
    { class: "field", input: () => clearError(hours) },
    checkbox(t("Hold news at night"), !times.hidden, toggle, hint),
    times,
  );

  const zones = [...new Set([me.time_zone ?? "UTC", localZone(), ...Intl.supportedValuesOf("timeZone")])];
  /** @type {HTMLSelectElement} */
  const zone = select(
    zones.map((name) => [name, name.replaceAll("_", " ")]),
    zones[0],
    (time_zone) => save({ time_zone }, zone),
  );
  return section(t("Quiet hours"), hours, field(t("Time zone"), zone));
}
