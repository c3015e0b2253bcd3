// Writes the profile that a form stands for, and finds the form in such a profile again.
//
// A stored form must give the same text for ever, or its profile would seem to have been edited by hand.

import { plainNumber } from "../phone-number.js";
import { isComplete } from "./form.js";
import { searchFor, termsIn } from "./search.js";

/** @import { Condition, Every, Form } from "./form.js" */

/**
 * One element of the pattern.
 * @typedef {object} Node
 * @property {boolean} isRequired
 * @property {string | null} content
 * @property {{name: string, variable: string, mayBeMissing: boolean}[]} attributes
 * @property {Map<string, Node>} children
 */

const FORM_COMMENT = /\n<!-- tidings-form (.*) -->\s*$/;
const WHOLE_RECORD = "$_record";

/** @returns {Node} */
const newNode = () => ({ isRequired: false, content: null, attributes: [], children: new Map() });

/** @param {string} text */
const oneLine = (text) => text.replace(/\p{Cc}/gu, " ").trim();
/** @param {string} text */
const quoted = (text) => `"${oneLine(text).replace(/["\\]/g, "\\$&")}"`;
/** @param {string} text */
const escaped = (text) => oneLine(text).replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll('"', "&quot;");
/** @param {string} text */
const number = (text) => String(Number(text));
/** @param {string} step */
const localName = (step) => step.replace(/^.*[:@]/, "");

/** @param {string} name */
const stepName = (name) => (name.includes(".") ? quoted(name) : name);

/**
 * Whether it must hold of all of a field's values. One of a story's categories may be the unwanted one.
 * @param {Condition} condition
 */
const isOfSeveral = ({ test, repeats, field }) => test === "noneOf" && Boolean(repeats) && !field.startsWith("..");

/**
 * The pattern that binds `$_any` to each of a field's values.
 * @param {string} id
 */
function eachValue(id) {
  const [elements, attribute] = id.split("/@");
  const [last, ...outer] = elements.split("/").map(stepName).reverse();
  const innermost = attribute ? `<${last} ${attribute}=$_any/>` : `<${last}>$_any</>`;
  return outer.reduce((inner, step) => `<${step}>${inner}</>`, innermost);
}

/**
 * Fields under one element share its pattern, so that an alert's event and area come from the same `info`.
 * @param {Form} form
 * @param {Condition[]} conditions
 */
function patternTree(form, conditions) {
  const [parent, record] = [newNode(), newNode()];
  const name = form.record.at(-1) ?? "";
  parent.children.set(name, record);
  parent.isRequired = record.isRequired = true;
  /** @type {Map<string, string>} */
  const variables = new Map();
  // A record without the field has none of the words too.
  const tested = conditions.filter(({ test }) => test !== "noneOf").map(({ field }) => field);
  const avoided = conditions
    .filter((condition) => condition.test === "noneOf" && !isOfSeveral(condition))
    .map(({ field }) => field);
  const identifying = [...avoided, ...(form.key ? [form.key] : []), ...Object.values(form.bookkeeping ?? {})];
  if (conditions.some(isOfSeveral)) record.content = WHOLE_RECORD;
  for (const id of new Set([...form.show, ...tested, ...identifying])) {
    const stem = `$${nameOf(id, name).replace(/[^A-Za-z0-9_]/g, "_")}`;
    const variable = [...variables.values()].includes(stem) ? `${stem}_${variables.size}` : stem;
    variables.set(id, variable);
    let node = record;
    for (const step of id.split("/").filter((step) => step !== "." && !step.startsWith("@"))) {
      if (step !== ".." && !node.children.has(step)) node.children.set(step, newNode());
      node = node.children.get(step) ?? parent;
      node.isRequired ||= tested.includes(id);
    }
    const attribute = id.match(/@([^/]+)$/)?.[1];
    const mayBeMissing = !tested.includes(id) && (form.optional.includes(id) || identifying.includes(id));
    if (attribute) node.attributes.push({ name: attribute, variable, mayBeMissing });
    else if (node.content === WHOLE_RECORD) variables.set(id, WHOLE_RECORD);
    else node.content = variable;
  }
  const top = form.hasParent ? pattern(form.record.at(-2) ?? "", parent, "  ") : pattern(name, record, "  ");
  return { top, variables };
}

/**
 * What a field is called in variables and in the result.
 * @param {string} id
 * @param {string} record
 */
function nameOf(id, record) {
  return id === "."
    ? localName(record)
    : localName(
        id
          .replace(/\/@(href|term)$/, "")
          .split("/")
          .pop() ?? id,
      );
}

/**
 * @param {string} name
 * @param {Node} node
 * @param {string} indent
 * @returns {string}
 */
function pattern(name, node, indent) {
  const isAlone = !node.isRequired && !node.content && node.children.size === 0 && node.attributes.length === 1;
  const inline = node.attributes.filter((attribute) => isAlone || !attribute.mayBeMissing);
  // `self?` can match with zero steps, so it reads an attribute of its parent that may be missing.
  const children = [
    ...node.attributes
      .filter((attribute) => !inline.includes(attribute))
      .map(({ name, variable }) => `OPTIONAL <self? ${name}=${variable}/>`),
    ...[...node.children].map(
      ([name, child]) => (child.isRequired ? "" : "OPTIONAL ") + pattern(name, child, `${indent}  `),
    ),
  ];
  const start = `<${stepName(name)}${inline.map(({ name, variable }) => ` ${name}=${variable}`).join("")}`;
  if (children.length === 0) return node.content ? `${start}>${node.content}</>` : `${start}/>`;
  const inside = children.map((child) => `\n${indent}  ${child}`).join("");
  return `${start}>${inside}\n${indent}</>${node.content ? ` CONTENT_AS ${node.content}` : ""}`;
}

/**
 * @param {Condition} condition
 * @param {string | undefined} variable
 */
function conditionText(condition, variable) {
  const { test, type, values, scale } = condition;
  const [value, longitude, kilometres] = values;
  const amount = type === "comma_number" ? `number(${variable}, ",")` : variable;
  const search = () => quoted(searchFor(termsIn(value)));
  const texts = {
    is: () => `${variable} = ${quoted(value)}`,
    oneOf: () => `${variable} IN {${values.map(quoted).join(", ")}}`,
    atLeast: () => {
      if (!scale) return `${amount} >= ${number(value)}`;
      const steps = scale.slice(scale.indexOf(value));
      return `lower(${variable}) IN {${steps.map((step) => quoted(step.toLowerCase())).join(", ")}}`;
    },
    words: () => `has_words(${variable}, ${quoted(value)})`,
    anyOf: () => `mentions(${variable}, ${search()})`,
    noneOf: () =>
      isOfSeveral(condition)
        ? `count(WHERE ${eachValue(condition.field)} IN ${WHOLE_RECORD}, mentions($_any, ${search()})) = 0`
        : `NOT mentions(${variable}, ${search()})`,
    contains: () => `contains(lower(${variable}), ${quoted(value.toLowerCase())})`,
    above: () => `${amount} > ${number(value)}`,
    below: () => `${amount} < ${number(value)}`,
    after: () => `date(${variable}) >= date(${quoted(`${value}T23:59:59Z`)})`,
    before: () => `date(${variable}) < date(${quoted(value)})`,
    near: () => `distance_km(${variable}, ${number(value)}, ${number(longitude)}) <= ${number(kilometres)}`,
    covers: () => `covers(${variable}, ${number(value)}, ${number(longitude)})`,
  };
  return texts[test]();
}

/** @param {Form} form */
function query(form) {
  const conditions = form.conditions.filter(isComplete);
  const { top, variables } = patternTree(form, conditions);
  const record = localName(form.record.at(-1) ?? "");
  const fields = form.show.map((id) => `\n    <${nameOf(id, record)}>{${variables.get(id)}}</>`).join("");
  const attributes = Object.entries(form.bookkeeping ?? {}).map(([name, id]) => ` ${name}=${variables.get(id)}`);
  const items = [
    `WHERE ${top} IN ${quoted(form.source)}`,
    ...conditions.map((condition) => conditionText(condition, variables.get(condition.field))),
  ];
  return [
    items.join(",\n  "),
    ...(form.key ? [`KEY ${variables.get(form.key)}`] : []),
    `CONSTRUCT <${record}${attributes.join("")}>${fields}\n  </>`,
  ].join("\n  ");
}

/** @param {Every} every */
export function schedule({ size, unit, at, weekday, day }) {
  const on = { week: weekday, month: day }[unit];
  const parts = { PeriodSize: size, PeriodType: unit, At: ["minute", "hour"].includes(unit) ? "" : at, On: on };
  return `<Every>${Object.entries(parts)
    .map(([name, value]) => (value ? `\n    <${name}>${escaped(value)}</${name}>` : ""))
    .join("")}\n  </Every>`;
}

/** @param {Form["to"]} to */
export function addresses({ push, email, sms, webhook, ntfy, token }) {
  const plain = [push, email, sms?.trim() && `sms:${plainNumber(sms)}`, webhook].flatMap((address) =>
    address?.trim() ? [`<address>${escaped(address)}</address>`] : [],
  );
  const credentials = token.trim() ? ` token="${escaped(token)}"` : "";
  return ntfy?.trim() ? [...plain, `<address${credentials}>ntfy:${escaped(ntfy)}</address>`] : plain;
}

/**
 * The profile, as an expert would see it. Conditions that are not filled in yet are left out.
 * @param {Form} form
 */
export function profileOf(form) {
  const to = addresses(form.to).map((address) => `\n    ${address}`);
  const mode = [
    form.every && schedule(form.every),
    form.urgent ? "<Urgent/>" : form.extremeIsUrgent && '<Urgent severity="Extreme"/>',
    form.oncePerItem && "<OncePerItem/>",
    form.key && form.eachCrossing && "<EachTime/>",
    to.length > 0 && `<PushTo>${to.join("")}\n  </PushTo>`,
  ];
  return `<Profile name="${escaped(form.name)}">
<XML-QL><![CDATA[
  ${query(form).replaceAll("]]>", "]]]]><![CDATA[>")}
]]></XML-QL>
<PushMode>${mode.map((part) => (part ? `\n  ${part}` : "")).join("")}
</PushMode>
</Profile>`;
}

/**
 * The profile with its form in a closing comment, which is how it reopens in the form.
 * @param {Form} form
 */
export function storedProfileOf(form) {
  return `${profileOf(form)}\n<!-- tidings-form ${JSON.stringify(form).replaceAll("--", "-\\u002d")} -->`;
}

/**
 * The form that made a profile, unless the profile was edited by hand since.
 * @param {string} xml
 * @returns {Form | null}
 */
export function formOf(xml) {
  try {
    const form = JSON.parse(xml.match(FORM_COMMENT)?.[1] ?? "");
    return profileOf(form) === withoutForm(xml) ? form : null;
  } catch {
    return null;
  }
}

/** @param {string} xml */
export function withoutForm(xml) {
  return xml.replace(FORM_COMMENT, "");
}
