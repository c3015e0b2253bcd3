// Schedules, in words.

import { clock } from "../../lib/format.js";
import { locale, t } from "../../lib/language.js";

/** @import { Every } from "./form.js" */

/** As the profile language spells them. */
export const WEEKDAYS = ["Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday"];

/**
 * @param {string} at
 * @returns {Every}
 */
export const daily = (at) => ({ size: "1", unit: "day", at, weekday: "Monday", day: "1" });

/** @param {string} weekday */
export function weekdayName(weekday) {
  // 2024 began on a Monday.
  return new Date(2024, 0, 1 + WEEKDAYS.indexOf(weekday)).toLocaleDateString(locale, { weekday: "long" });
}

/**
 * It completes a sentence.
 * @param {Every | null} every
 */
export function scheduleInWords(every) {
  if (!every) return t("at once");
  const { unit, at, weekday, day } = every;
  const size = Number(every.size);
  const period = size.toLocaleString(locale, { style: "unit", unit, unitDisplay: "long" });
  if (["minute", "hour"].includes(unit) || !at) return t("every {period}", { period });

  const values = { period, time: clock(`2024-01-01T${at}`), weekday: weekdayName(weekday), day };
  if (size !== 1) return t("every {period} at {time}", values);
  if (unit === "week") return t("each {weekday} at {time}", values);
  return unit === "month" ? t("on day {day} of each month at {time}", values) : t("each day at {time}", values);
}
