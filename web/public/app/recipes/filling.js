// From answers to a profile. The service writes the query, and the app adds when and where its news goes.

import { addresses, schedule } from "../builder/generate.js";
import { searchFor, termsIn } from "../builder/search.js";
import { api } from "../session.js";
import { isPlace } from "./stored.js";

/** @import { Filling } from "./stored.js" */

const QUERY = /<!\[CDATA\[[^]*\]\]>/;
/** No profile has it. */
const QUERY_MARK = "\uFFFF";
const QUERY_END = /<\/(XML-QL|XPath)\s*>/i;

/** @param {Filling} filling */
function valuesOf({ recipe, own, answers }) {
  if (!own && recipe === "words")
    return { text: searchFor(termsIn(String(answers.anyOf ?? "")), termsIn(String(answers.noneOf ?? ""))) };
  const given = Object.entries(answers).filter(([name]) => own || name !== "km" || answers.place);
  return Object.fromEntries(
    given.map(([name, answer]) => [name, isPlace(answer) ? { lat: answer.lat, lon: answer.lon } : answer]),
  );
}

/** @param {string} name */
const element = (name) => new RegExp(`<${name}\\b[^>]*/>|<${name}\\b[^]*</${name}\\s*>`, "i");

/**
 * @param {string} envelope A profile without its query.
 * @param {string} name
 * @param {string} xml It takes the place of the element of that name in `<PushMode>`, if there is one.
 */
function withInMode(envelope, name, xml) {
  const rest = envelope.replace(element(name), "").replace(/<PushMode\s*\/>/i, "");
  if (/<PushMode\s*>/i.test(rest)) return rest.replace(/<PushMode\s*>/i, (start) => start + xml);
  return rest.replace(QUERY_END, (end) => `${end}\n<PushMode>${xml}</PushMode>`);
}

/** @param {Filling} filling */
export async function writeProfile(filling) {
  const { source, recipe, name, every, urgent, to } = filling;
  const path = `/v1/sources/${encodeURIComponent(source)}/recipes/${encodeURIComponent(recipe)}`;
  /** @type {{xml: string}} */
  const { xml } = await api("POST", path, { values: valuesOf(filling), name });

  let envelope = xml.replace(QUERY, QUERY_MARK);
  filling.hasOwnSchedule = element("Every").test(envelope);
  if (every && !filling.hasOwnSchedule) envelope = withInMode(envelope, "Every", schedule(every));
  if (urgent) envelope = withInMode(envelope, "Urgent", "<Urgent/>");
  envelope = withInMode(envelope, "PushTo", `<PushTo>${addresses(to).join("")}</PushTo>`);
  return envelope.replace(QUERY_MARK, () => xml.match(QUERY)?.[0] ?? "");
}
