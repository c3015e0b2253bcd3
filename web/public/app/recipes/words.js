// The recipes, and what someone has filled into one, in words.

import { listed, shortened } from "../../lib/format.js";
import { t } from "../../lib/language.js";
import { readable, severityName } from "../../lib/names.js";
import { termsIn } from "../builder/search.js";
import { kilometres, quotedList } from "../builder/words.js";
import { isPlace } from "./stored.js";

/** @import { IconName } from "../../lib/dom.js" */
/** @import { Answer, Filling } from "./stored.js" */

const LONGEST_NAME = 60;

/** @type {Record<string, {icon: IconName, title: string, blurb: string}>} */
export const BUILT_IN = {
  alerts: { icon: "alert", title: t("Severe weather and alerts"), blurb: t("Warnings for where you are") },
  quakes: { icon: "quake", title: t("Earthquakes"), blurb: t("Near a place, from a magnitude") },
  words: { icon: "news", title: t("News on a subject"), blurb: t("With some words, and without others") },
  line: { icon: "bus", title: t("My bus or train line"), blurb: t("Disruptions and changes") },
  threshold: { icon: "number", title: t("A rate or a level"), blurb: t("When it crosses a number") },
  everything: { icon: "inbox", title: t("Everything from a source"), blurb: t("Each new item") },
};

/**
 * What a recipe's `field` is called: `Cube/@rate` is "Rate".
 * @param {string} id
 */
export function numberName(id) {
  const steps = id.split("/").map(readable);
  return (/^@?(value|v)$/i.test(id.split("/").at(-1) ?? "") ? steps.at(-2) : undefined) ?? steps.at(-1) ?? id;
}

/** @param {Answer} answer */
const placeName = (answer) => (isPlace(answer) ? answer.name : null);

/** @param {Filling["answers"]} answers */
function alerts(answers) {
  const place = placeName(answers.place);
  const what = place ? t("Alerts for {place}", { place }) : t("Alerts for anywhere");
  if (!answers.severity || answers.severity === "Minor") return what;
  return t("{alerts} that are {severity} or worse", { alerts: what, severity: severityName(String(answers.severity)) });
}

/** @param {Filling["answers"]} answers */
function quakes({ place, km, magnitude }) {
  const what = magnitude
    ? t("Earthquakes of magnitude {magnitude} or more", { magnitude: Number(magnitude) })
    : t("Earthquakes");
  if (!isPlace(place)) return what;
  return t("{quakes} within {distance} of {place}", {
    quakes: what,
    distance: kilometres(Number(km)),
    place: place.name,
  });
}

/** @param {Filling["answers"]} answers */
function words({ anyOf, noneOf }) {
  const [wanted, unwanted] = [anyOf, noneOf].map((text) => quotedList(termsIn(String(text ?? ""))));
  return unwanted ? t("News on {wanted} but not {unwanted}", { wanted, unwanted }) : t("News on {wanted}", { wanted });
}

/** @param {Filling["answers"]} answers */
function threshold({ record, field, direction, number }) {
  const values = { subject: [record, numberName(String(field))].filter(Boolean).join(" · "), number: Number(number) };
  return direction === "below"
    ? t("When {subject} falls below {number}", values)
    : t("When {subject} rises above {number}", values);
}

/**
 * It begins a sentence.
 * @param {Filling} filling
 */
export function fillingInWords({ recipe, own, answers }) {
  if (own) {
    const given = Object.entries(answers).filter(([, answer]) => answer || answer === 0);
    const values = given.map(([name, answer]) =>
      t("{label}: {value}", { label: own.labels[name], value: isPlace(answer) ? answer.name : (answer ?? "") }),
    );
    return values.length > 0 ? `${own.title} (${listed(values, "unit")})` : own.title;
  }
  /** @type {Record<string, (answers: Filling["answers"]) => string>} */
  const sayers = {
    alerts,
    quakes,
    words,
    threshold,
    line: ({ line }) => t("News of line {line}", { line: String(line) }),
  };
  return sayers[recipe]?.(answers) ?? t("Everything");
}

/**
 * The title of its notifications, until one is typed.
 * @param {Filling} filling
 */
export function suggestedName({ recipe, own, answers, sourceTitle }) {
  const place = placeName(answers.place);
  /** @type {Record<string, Answer>} */
  const names = {
    alerts: place && t("Alerts for {place}", { place }),
    quakes: place ? t("Earthquakes near {place}", { place }) : t("Earthquakes"),
    words: termsIn(String(answers.anyOf ?? "")).join(", "),
    line: answers.line && t("Line {line}", { line: String(answers.line) }),
    threshold: answers.record,
  };
  // The marks that keep a name's direction apart would show in some notifications.
  return shortened(String(own?.title || names[recipe] || sourceTitle).replace(/[\u2068\u2069]/g, ""), LONGEST_NAME);
}
