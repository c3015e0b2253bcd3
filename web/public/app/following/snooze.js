// Quieting a profile for a while, or pausing it.

import { h } from "../../lib/dom.js";
import { radios } from "../../lib/fields.js";
import { t } from "../../lib/language.js";
import { dialog } from "../../lib/widgets.js";
import { api } from "../session.js";

const HOUR_MS = 3_600_000;
const MORNING_HOUR = 7;

function nextMorning() {
  const morning = new Date();
  if (morning.getHours() >= MORNING_HOUR) morning.setDate(morning.getDate() + 1);
  return morning.setHours(MORNING_HOUR, 0, 0, 0);
}

/**
 * Says whether it was done.
 * @param {string} path The profile's.
 * @param {string} name
 */
export function askToSnooze(path, name) {
  /** @type {Record<string, () => number>} */
  const ends = { hour: () => Date.now() + HOUR_MS, morning: nextMorning, week: () => Date.now() + 7 * 24 * HOUR_MS };
  /** @type {[string, string][]} */
  const options = [
    ["hour", t("An hour")],
    ["morning", t("Until the morning")],
    ["week", t("A week")],
    ["pause", t("Until I turn it on")],
  ];
  let chosen = "hour";
  const meaning = h("p", { class: "soft", "aria-live": "polite" });
  /** @param {string} choice */
  const choose = (choice) => {
    chosen = choice;
    meaning.textContent =
      choice === "pause"
        ? t("You get nothing from it meanwhile, not even an extreme alert, and nothing is kept for later.")
        : t(
            "Its news still lands in your inbox, and comes as one notification afterwards. If extreme alerts pass your quiet hours, they pass this too.",
          );
  };
  choose(chosen);

  const run = () =>
    chosen === "pause"
      ? api("PATCH", path, { paused: true })
      : api("PUT", `${path}/snooze`, { until: new Date(ends[chosen]()) });
  return dialog(t("Snooze “{name}”", { name }), [radios(t("For how long"), options, chosen, choose), meaning], {
    label: t("Snooze"),
    run,
  });
}
