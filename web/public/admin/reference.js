// The OpenAPI document, made readable.

import { h, withCode } from "../lib/dom.js";
import { loading } from "../lib/widgets.js";
import { page } from "./parts.js";
import { api } from "./session.js";

/**
 * @typedef {{$ref?: string, type?: string | string[], description?: string, items?: Schema, enum?: string[],
 *   properties?: Record<string, Schema>, allOf?: Schema[], oneOf?: Schema[]}} Schema
 */
/** @typedef {{description?: string, content?: Record<string, {schema?: Schema}>}} Body */
/**
 * @typedef {{tags: string[], summary: string, description?: string, requestBody?: Body, responses: Record<string, Body>,
 *   parameters?: {name: string, in: string, description?: string}[]}} Operation
 */

const AUDIENCES = {
  anyone: "For anyone",
  subscriber: "For subscribers",
  publisher: "For publishers",
  admin: "For admins",
};
/** @type {Record<string, string>} */
const TONES = { get: "good", delete: "bad" };

/**
 * A schema with its references followed, and its parts merged.
 * @param {Schema} schema
 * @param {Record<string, Schema>} named
 * @returns {Schema}
 */
function flattened(schema, named) {
  const parts = schema.$ref ? [named[schema.$ref.split("/").pop() ?? ""] ?? {}] : (schema.allOf ?? schema.oneOf ?? []);
  const flat = parts.filter((part) => part.type !== "null").map((part) => flattened(part, named));
  return Object.assign({}, ...flat, schema, {
    properties: Object.assign({}, ...flat.map((part) => part.properties), schema.properties),
  });
}

/**
 * @param {Schema} schema
 * @param {Record<string, Schema>} named
 * @returns {HTMLElement | false}
 */
function fields(schema, named) {
  const { items, properties = {} } = flattened(schema, named);
  if (items) return fields(items, named);
  const entries = Object.entries(properties).map(([name, property]) => {
    const flat = flattened(property, named);
    const type = flat.enum?.join(" | ") ?? [flat.type].flat().join(" or ");
    return h(
      "li",
      {},
      h("code", {}, name),
      h("span", { class: "soft" }, ` ${type}. `),
      withCode(flat.description),
      fields(property, named),
    );
  });
  return entries.length > 0 && h("ul", { class: "schema" }, entries);
}

/**
 * @param {string} title
 * @param {Body} body
 * @param {Record<string, Schema>} named
 */
function bodyPart(title, { description, content = {} }, named) {
  const [kind, { schema = {} } = {}] = Object.entries(content)[0] ?? [];
  return h(
    "div",
    {},
    h("p", {}, h("strong", {}, `${title} `), withCode(description), kind && h("span", { class: "soft" }, ` (${kind})`)),
    fields(schema, named),
  );
}

/**
 * @param {{path: string, method: string} & Operation} operation
 * @param {Record<string, Schema>} named
 */
function described({ path, method, summary, description, parameters = [], requestBody, responses }, named) {
  const options = parameters
    .filter((parameter) => parameter.in !== "path")
    .map((parameter) => {
      return h(
        "li",
        {},
        h("code", {}, parameter.name),
        h("span", { class: "soft" }, ` ${parameter.in}. `),
        withCode(parameter.description),
      );
    });
  const answers = Object.entries(responses).filter(([status]) => status !== "default");
  return h(
    "details",
    { class: "card operation" },
    h(
      "summary",
      {},
      h("span", { class: `badge ${TONES[method] ?? "warn"}` }, method.toUpperCase()),
      h("code", {}, path),
      summary,
    ),
    h(
      "div",
      { class: "stack" },
      description && h("p", {}, withCode(description)),
      options.length > 0 && h("div", {}, h("strong", {}, "Options"), h("ul", { class: "schema" }, options)),
      requestBody && bodyPart("Body", requestBody, named),
      answers.map(([status, body]) => bodyPart(status, body, named)),
    ),
  );
}

export function reference() {
  const content = loading(async () => {
    const { info, paths, components } = await api("GET", "/openapi.json");
    const operations = Object.entries(paths).flatMap(([path, methods]) =>
      Object.entries(methods).map(([method, operation]) => ({ path, method, ...operation })),
    );
    const sections = Object.entries(AUDIENCES).flatMap(([tag, title]) => [
      h("h2", {}, title),
      ...operations.filter(({ tags }) => tags[0] === tag).map((operation) => described(operation, components.schemas)),
    ]);
    const errors = h(
      "details",
      { class: "card operation" },
      h("summary", {}, "Every error is a problem document"),
      h("div", { class: "stack" }, fields(components.schemas.Problem, components.schemas)),
    );
    return [
      h("p", {}, info.description, " Tokens go in ", h("code", {}, "Authorization: Bearer"), "."),
      errors,
      ...sections,
    ];
  });
  return page("API reference", h("a", { class: "button", href: "/openapi.json" }, "openapi.json"), content);
}
