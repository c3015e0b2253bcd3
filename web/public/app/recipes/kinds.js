// What the app asks for each recipe, what it suggests, and how it explains that nothing matches.

import { withPlainTimes } from "../../lib/format.js";
import { languages, t } from "../../lib/language.js";
import { severityName } from "../../lib/names.js";
import { numberName } from "./words.js";

/** @import { Blank, Recipe, Sample } from "../../../types.js" */
/** @import { Question, asker } from "./questions.js" */
/** @import { Filling } from "./stored.js" */
/** @typedef {Filling["answers"]} Answers */
/**
 * @typedef {object} Kind
 * @property {Answers} suggested
 * @property {(ask: ReturnType<typeof asker>) => Question[]} questions
 * @property {(answers: Answers) => {change: Answers, say: (sample: Sample) => string}[]} [doubts] If something would
 *   match with such a change, that is what to say.
 */

/** Half way round the Earth. */
const MOST_KM = 20_000;

/** @param {string} value */
const isReadable = (value) => !/^\w+:\S+$/.test(value);

/** @returns {Kind} */
function alerts() {
  /** @type {[string, string][]} */
  const severities = [["Minor", t("Any")], ...["Moderate", "Severe", "Extreme"].map(named)];
  return {
    suggested: { severity: "Severe" },
    questions: (ask) => [
      ask.place("place", t("Where"), true),
      ask.choice("severity", t("How serious"), severities, t("This, or anything worse.")),
    ],
    doubts: () => [
      { change: { severity: "Minor" }, say: () => t("There are alerts for this place, but they are milder.") },
      { change: { severity: "Minor", place: null }, say: () => t("This source’s latest alerts are for other places.") },
    ],
  };
}

/**
 * @param {string} severity
 * @returns {[string, string]}
 */
function named(severity) {
  return [severity, severityName(severity)];
}

/** @returns {Kind} */
function quakes() {
  return {
    suggested: { magnitude: 5, km: 300 },
    questions: (ask) => [
      ask.place("place", t("Near"), true),
      ask.number("magnitude", t("Magnitude"), { range: [0, 9.9], hint: t("This, or anything stronger.") }),
      {
        ...ask.number("km", t("Within, in kilometres"), { range: [1, MOST_KM], required: true }),
        isMoot: ({ place }) => place === null,
      },
    ],
    doubts: () => [
      { change: { magnitude: null }, say: () => t("There have been earthquakes there lately, but weaker ones.") },
      { change: { place: null }, say: () => t("There have been such earthquakes lately, but further away.") },
    ],
  };
}

/** @returns {Kind} */
function words() {
  return {
    suggested: {},
    questions: (ask) => [
      ask.text("anyOf", t("Any of these words"), {
        blank: "text",
        required: true,
        hint: t("Put commas between them."),
      }),
      ask.text("noneOf", t("But none of these"), {}),
    ],
    doubts: ({ anyOf }) => [
      { change: { anyOf, noneOf: "" }, say: () => t("What has these words also has one that you do not want.") },
    ],
  };
}

/**
 * @param {Record<string, Blank>} blanks
 * @returns {Kind}
 */
function line(blanks) {
  const hint = t("Its number or name. The ones below are in the source now.");
  const suggestions = blanks.line.choices;
  return {
    suggested: {},
    questions: (ask) => [
      ask.text("line", t("Line"), { required: true, suggestions, hint: suggestions.length > 0 ? hint : undefined }),
    ],
  };
}

/**
 * @param {Record<string, Blank>} blanks
 * @returns {Kind}
 */
function threshold({ record, field }) {
  const names = field.choices.map(numberName);
  /** @type {[string, string][]} */
  const numbers = field.choices.map((id, index) => [
    id,
    names.indexOf(names[index]) === names.lastIndexOf(names[index])
      ? names[index]
      : id.split("/").map(numberName).join(" › "),
  ]);
  /** @param {Sample} sample */
  const reading = ({ cards }) =>
    withPlainTimes(
      cards[0].lines
        .filter(({ label }) => label !== "crossing")
        .map(({ text }) => text)
        .join(" · "),
    );
  return {
    suggested: { field: field.default, direction: "above" },
    questions: (ask) => [
      ...(record.choices.length > 0
        ? [
            ask.text("record", t("Which one"), {
              suggestions: record.choices.filter(isReadable),
              hint: t("Leave it empty for all of them."),
            }),
          ]
        : []),
      ...(numbers.length > 1 ? [ask.choice("field", t("Which of its numbers"), numbers)] : []),
      ask.choice("direction", t("When it"), [
        ["above", t("rises above")],
        ["below", t("falls below")],
      ]),
      ask.number("number", t("Number"), { required: true, hint: t("You are told once, each time that it crosses.") }),
    ],
    doubts: ({ direction }) => [
      {
        change: { direction: direction === "above" ? "below" : "above" },
        say: (sample) => t("It has not crossed yet: {reading}", { reading: reading(sample) }),
      },
      { change: { record: "" }, say: () => t("The source has nothing by that name now.") },
    ],
  };
}

/**
 * An operator's recipe, or one that this app does not know, is asked in its own words.
 * @param {Blank[]} blanks
 * @returns {Kind}
 */
function asWritten(blanks) {
  /**
   * @param {ReturnType<typeof asker>} ask
   * @param {Blank} blank
   */
  const question = (ask, { name, kind, label, choices, ...rest }) => {
    // Left empty, it would still mean its usual answer, and nothing would say so.
    const required = rest.required || rest.default !== undefined;
    if (kind === "language")
      return ask.choice(
        name,
        label,
        languages.map((known) => [known.tag, known.name]),
      );
    if (kind === "place") return ask.place(name, label, false);
    if (kind === "choice")
      return ask.choice(
        name,
        label,
        choices.map((choice) => [choice, choice]),
      );
    return kind === "number"
      ? ask.number(name, label, { required })
      : ask.text(name, label, { required, suggestions: choices });
  };
  /** @param {Blank} blank */
  const suggestion = ({ kind, default: usual }) =>
    kind === "place" && usual ? { name: t("the usual place"), ...usual } : usual;
  return {
    suggested: Object.fromEntries(blanks.map((blank) => [blank.name, suggestion(blank)])),
    questions: (ask) => blanks.map((blank) => question(ask, blank)),
  };
}

/**
 * @param {Recipe} recipe
 * @returns {Kind}
 */
export function kindOf({ id, own, blanks }) {
  if (own) return asWritten(blanks);
  const known = { alerts, quakes, words, line, threshold }[id];
  // The subscriber's own language stands in for that blank.
  return (
    known?.(Object.fromEntries(blanks.map((blank) => [blank.name, blank]))) ??
    asWritten(blanks.filter(({ kind }) => kind !== "language"))
  );
}
