// What a profile matches now, as its notification would look. Only the XML editor shows the service's own warnings.

import { ApiError } from "../../lib/api.js";
import { fill, h, withCode } from "../../lib/dom.js";
import { plural, t } from "../../lib/language.js";
import { messageOf, notice } from "../../lib/widgets.js";
import { briefText } from "../inbox/cards.js";
import { notificationPicture, section } from "../parts.js";
import { api } from "../session.js";

/** @import { Preview, Sample } from "../../../types.js" */
/** @typedef {ReturnType<typeof livePreview>} LivePreview */
/**
 * @typedef {object} Subject
 * @property {() => Promise<string | null>} xml Null while something has yet to be filled in.
 * @property {() => boolean} isForExperts
 * @property {() => Promise<string | null>} whyEmpty In plain words.
 * @property {(error: ApiError | null) => boolean} onChecked Told of the profile's error, or that it has none. Says
 *   whether it has shown the error itself.
 */

const TYPING_PAUSE_MS = 250;
const SHOWN_IN_A_NOTIFICATION = 4;

/** @type {Record<string, string>} */
const HINTS = {
  no_document: t("This source has sent nothing yet."),
  source_stopped: t("This source has stopped. You get no news from it until it is back."),
  areas_without_shape: t(
    "Some of this source’s alerts do not say where they are on the map. Choosing a place would miss those.",
  ),
  not_indexed: t(
    "This is slow to work out, so its news may come late. Add a word, a value or a place that must be there.",
  ),
  too_costly: t("This is too much to work out. Make it simpler."),
  too_many: t("More matches than one message can hold. Narrow it down."),
  key_hides_results: t("Some different items would count as one. Turn on “Tell me again when these change”."),
  would_not_notify: t("Some of this example would not be sent, as it has expired, has ended or is a test."),
};

/**
 * One of the service's own, which are in English.
 * @param {string} text
 */
export function sentence(text) {
  return h("span", { lang: "en", dir: "ltr" }, withCode(text[0].toUpperCase() + text.slice(1)));
}

/**
 * Null if it matches nothing, or cannot be tried.
 * @param {string | Promise<string>} xml
 * @returns {Promise<Sample | null>}
 */
export async function sampleOf(xml) {
  try {
    return (await api("POST", "/v1/preview", await xml)).sample;
  } catch {
    return null;
  }
}

/** @param {string} xml */
export function isAccepted(xml) {
  return api("POST", "/v1/preview", xml).then(
    () => true,
    () => false,
  );
}

/** @param {Sample} sample */
function picture({ title, body, cards, count }) {
  const entries = cards.map((card) => h("div", { class: "entry" }, briefText(card)));
  return [
    notificationPicture(title, body),
    h("p", { class: "soft" }, t("This is an example from the source. You are sent only what is new after you save.")),
    count > SHOWN_IN_A_NOTIFICATION &&
      h("details", {}, h("summary", {}, t("More examples")), h("div", { class: "stack" }, entries)),
  ];
}

/**
 * @param {Preview} preview
 * @param {Subject} subject
 */
async function outcomeOf({ sample, warnings, hints }, subject) {
  const isForExperts = subject.isForExperts();
  const remarks = isForExperts ? warnings.map(sentence) : hints.map((hint) => HINTS[hint]).filter(Boolean);
  const cause = !sample && !isForExperts && !hints.includes("no_document") && (await subject.whyEmpty());
  const none = [
    h("p", {}, t("Nothing matches right now. You will be told when something does.")),
    cause && h("p", {}, cause),
  ];
  return [...(sample ? picture(sample) : none), ...remarks.map((remark) => notice("warn", remark))];
}

/** @param {Sample | null} sample */
function summaryOf(sample) {
  if (!sample) return t("No match now");
  return sample.is_event
    ? plural("{count} match lately", "{count} matches lately", sample.count)
    : plural("{count} match now", "{count} matches now", sample.count);
}

/** @param {Subject} subject */
export function livePreview(subject) {
  const body = h("div", { class: "stack" }, h("div", { class: "skeleton" }));
  const element = section(t("Preview"), body);
  const status = h("span", { "aria-live": "polite" }, t("Checking…"));
  let latest = 0;
  let timer = 0;

  /** @param {unknown} error */
  const showFailure = (error) => {
    const isWrong = error instanceof ApiError && [413, 422].includes(error.status);
    const isShown = subject.onChecked(isWrong ? error : null);
    const refusal = isShown
      ? t("Change what is marked, and the preview comes back.")
      : t("The service did not accept this.");
    fill(body, notice("bad", isWrong ? refusal : messageOf(error)));
    status.textContent = isWrong ? t("Needs a change") : t("No preview");
  };

  /** @param {number} turn */
  const check = async (turn) => {
    try {
      const xml = await subject.xml();
      /** @type {Preview | null} */
      const preview = xml === null ? null : await api("POST", "/v1/preview", xml);
      const outcome = preview
        ? await outcomeOf(preview, subject)
        : h("p", {}, t("Fill in the above to see what you would get."));
      if (turn !== latest) return;
      fill(body, outcome);
      status.textContent = preview ? summaryOf(preview.sample) : t("Preview");
      subject.onChecked(null);
    } catch (error) {
      if (turn === latest) showFailure(error);
    }
  };

  const update = () => {
    clearTimeout(timer);
    timer = setTimeout(check, latest === 0 ? 0 : TYPING_PAUSE_MS, ++latest);
  };
  return { element, status, update };
}
