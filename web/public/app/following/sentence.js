// A profile in one sentence, for its owner and for whoever helps them.

import { listed } from "../../lib/format.js";
import { t } from "../../lib/language.js";
import { sourceName } from "../../lib/names.js";
import { scheduleInWords } from "../builder/schedule.js";
import { formInWords } from "../builder/words.js";
import { shownNumber } from "../phone-number.js";
import { fillingInWords } from "../recipes/words.js";
import { makingOf, settingsOf } from "./making.js";

/** @import { Profile } from "../../../types.js" */

/** @param {string} address */
function destination(address) {
  if (address.startsWith("push:")) return address === "push:" ? t("your devices") : t("one device");
  if (address.startsWith("mailto:")) return address.slice("mailto:".length);
  if (address.startsWith("sms:")) return shownNumber(address.slice("sms:".length));
  return address.startsWith("ntfy:") ? "ntfy" : t("a webhook");
}

/**
 * @param {Profile} profile
 * @param {Map<string, string>} titles Of the sources, by name.
 */
function whatAndWhen({ profile, schedule }, titles) {
  const making = makingOf(profile);
  const plainly = schedule ? t("as a digest") : t("at once");
  if (!making) return { what: t("What a hand-written query finds"), when: plainly };

  const { source, every } = settingsOf(making);
  const subject = "form" in making ? formInWords(making.form) : fillingInWords(making.filling);
  const title = titles.get(source) ?? ("filling" in making ? making.filling.sourceTitle : sourceName(source, null));
  const hasOwnSchedule = "filling" in making && making.filling.hasOwnSchedule;
  return {
    what: t("{what}, from {source}", { what: subject, source: title }),
    when: hasOwnSchedule ? plainly : scheduleInWords(every),
  };
}

/**
 * @param {Profile} profile
 * @param {Map<string, string>} titles Of the sources, by name.
 */
export function sentenceOf(profile, titles) {
  const { destinations } = profile;
  const values = { ...safely(profile, titles), where: listed(destinations.map(destination)) };
  return destinations.join() === "push:" ? t("{what}, {when}.", values) : t("{what}, {when}, to {where}.", values);
}

/**
 * Anyone can write such a comment, and a broken one must not take a page down.
 * @param {Profile} profile
 * @param {Map<string, string>} titles
 */
function safely(profile, titles) {
  try {
    return whatAndWhen(profile, titles);
  } catch {
    return whatAndWhen({ ...profile, profile: "" }, titles);
  }
}
