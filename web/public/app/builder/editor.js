// Making and editing a profile: a form and its XML side by side, over one live preview.

import { ApiError } from "../../lib/api.js";
import { fill, h } from "../../lib/dom.js";
import { healthText } from "../../lib/health.js";
import { replaceRoute } from "../../lib/router.js";
import { action, field, input, loading, notice, toast } from "../../lib/widgets.js";
import { pushState } from "../push.js";
import { api } from "../session.js";
import { screen } from "../views/parts.js";
import { content } from "./content.js";
import { destinations, timing } from "./delivery.js";
import { defaultsFor, isComplete, upToDate, urgencyFor } from "./form.js";
import { addresses, formOf, profileOf, storedProfileOf, withoutForm } from "./generate.js";
import { livePreview } from "./preview.js";
import { xmlEditor } from "./xml-editor.js";

/** @import { Outline, Source } from "../../../types.js" */
/** @import { Form } from "./form.js" */
/** @typedef {{form: Form, outline: Outline, source: Source | null}} Guided */

/** @param {string | null} source */
function starter(source) {
  const origin = source === null ? "" : ` IN ${JSON.stringify(source)}`;
  return `<Profile name="My profile">\n<XML-QL>\n  WHERE <item><title>$t</></>${origin}\n  CONSTRUCT <news>$t</>\n</XML-QL>\n</Profile>`;
}

/**
 * @param {string} name
 * @returns {Promise<{source: Source | null, outline: Outline}>}
 */
async function sourceAndOutline(name) {
  const path = `/v1/sources/${encodeURIComponent(name)}`;
  try {
    const [source, outline] = await Promise.all([api("GET", path), api("GET", `${path}/outline`)]);
    return { source, outline };
  } catch (error) {
    if (error instanceof ApiError && error.status === 404)
      return { source: null, outline: { format: "xml", records: [] } };
    throw error;
  }
}

/**
 * What keeps a form from being saved, if anything.
 * @param {Form} form
 */
function whatIsMissing(form) {
  if (!form.conditions.every(isComplete)) return "Give each condition a value, or remove it.";
  if (form.show.length === 0) return "Choose at least one field to receive.";
  if (Object.values({ ...form.to, token: null }).some((address) => address?.trim() === ""))
    return "Fill in each place that is ticked under Where.";
  return addresses(form.to).length === 0 ? "Choose where the news should go." : null;
}

/**
 * Until the name is typed, it follows the conditions.
 * @param {Form} form
 * @param {string} title
 */
function suggestedName({ conditions }, title) {
  const words = conditions.filter(isComplete).flatMap(({ test, values }) => {
    if (test === "atLeast") return [`${values[0]} or worse`];
    return ["is", "oneOf", "words", "contains"].includes(test) ? values : [];
  });
  const isLocal = conditions.some((condition) => isComplete(condition) && ["near", "covers"].includes(condition.test));
  const subject = words.join(", ") || title;
  return [...subject].slice(0, 60).join("") + (isLocal ? " near me" : "");
}

/**
 * @param {[string, HTMLElement][]} panels
 * @param {number} first
 * @param {(chosen: number) => void} onChoose
 */
function tabs(panels, first, onChoose) {
  /** @param {number} chosen */
  const choose = (chosen) => {
    panels.forEach(([, panel], index) => {
      panel.hidden = index !== chosen;
      buttons[index].ariaSelected = String(index === chosen);
      buttons[index].tabIndex = index === chosen ? 0 : -1;
    });
    onChoose(chosen);
  };
  const buttons = panels.map(([label, panel], index) => {
    Object.assign(panel, { id: `panel-${index}`, role: "tabpanel", ariaLabel: label });
    /** @param {KeyboardEvent} event */
    const keydown = ({ key }) => {
      if (key !== "ArrowLeft" && key !== "ArrowRight") return;
      choose(1 - index);
      buttons[1 - index].focus();
    };
    return h(
      "button",
      { type: "button", role: "tab", "aria-controls": panel.id, click: () => choose(index), keydown },
      label,
    );
  });
  choose(first);
  return h("div", { class: "tabs", role: "tablist", "aria-label": "Way of editing" }, buttons);
}

/**
 * @param {string | null} id The profile being edited, or null for a new one.
 * @param {Guided | null} guided
 * @param {string} xml Its text, if there is no form.
 */
async function editor(id, guided, xml) {
  const { email: canEmail } = await api("GET", "/v1/service");
  const preview = livePreview((error) => source.mark(error));
  const isByHand = () => !guided || source.text() !== profileOf(guided.form);
  const [formFields, formBlocked] = [h("div", { class: "stack" }), h("div", { class: "stack" })];
  const [previewInForm, previewInXml] = [h("div"), h("div")];
  const edited = () => {
    [formFields.hidden, formBlocked.hidden] = [isByHand(), !isByHand()];
    preview.update(source.text());
  };
  const source = xmlEditor(edited);

  if (guided) {
    const { form, outline } = guided;
    const title = guided.source?.title ?? form.source;
    let isNameTyped = id !== null && form.name !== suggestedName(form, title);
    const changed = () => {
      if (!isNameTyped) name.value = form.name = suggestedName(form, title);
      source.setText(profileOf(form));
      edited();
    };
    const name = input({ value: form.name, maxlength: 100 }, (text) => {
      [form.name, isNameTyped] = [text, true];
      changed();
    });
    const naming = h("div", { class: "card" }, field("Name", name, "The title of its notifications."));
    fill(
      formFields,
      content(form, outline, changed),
      previewInForm,
      naming,
      timing(form, changed),
      destinations(form, canEmail, changed),
    );
    fill(
      formBlocked,
      notice("", "The XML was edited by hand, so the form no longer applies."),
      action("Discard those edits", changed),
    );
    changed();
  } else {
    fill(
      formBlocked,
      notice(
        "",
        id
          ? "This profile was written by hand, so only its XML can be edited."
          : "The form needs a source with a document to learn from.",
      ),
    );
    source.setText(xml);
    edited();
  }

  const save = async () => {
    const form = guided && !isByHand() ? guided.form : null;
    const missing = form && whatIsMissing(form);
    if (missing) throw new Error(missing);
    const { warnings } = await api(
      id ? "PUT" : "POST",
      `/v1/profiles${id ? `/${id}` : ""}`,
      form ? storedProfileOf(form) : source.text(),
    );
    replaceRoute(id || pushState() === "on" ? "#/profiles" : "#/saved");
    const aboutEmail = warnings.find((/** @type {string} */ warning) => warning.includes("@"));
    if (aboutEmail || id || pushState() === "on") toast(aboutEmail ? `Saved; ${aboutEmail}` : "Saved");
  };
  const toPreview = h(
    "button",
    { type: "button", class: "quiet grow", click: () => preview.element.scrollIntoView({ block: "center" }) },
    preview.status,
  );
  const formPanel = h("div", {}, formFields, formBlocked);
  const xmlPanel = h("div", { class: "stack" }, source.element, previewInXml);
  return [
    guided?.source && h("p", { class: "soft" }, `${guided.source.title}. ${healthText(guided.source)}.`),
    tabs(
      [
        ["Form", formPanel],
        ["XML", xmlPanel],
      ],
      guided ? 0 : 1,
      (chosen) => [previewInForm, previewInXml][chosen].append(preview.element),
    ),
    formPanel,
    xmlPanel,
    h("div", { class: "dock" }, toPreview, action("Save", save, { class: "primary" })),
  ];
}

/** @param {string | null} name The source, or null to write by hand. */
export function newProfile(name) {
  const body = loading(async () => {
    if (name === null) return editor(null, null, starter(null));
    const { source, outline } = await sourceAndOutline(name);
    if (outline.records.length === 0) {
      return [
        notice("warn", "This source has sent no document yet, so there is no form for it."),
        ...(await editor(null, null, starter(name))),
      ];
    }
    const to = { push: "push:", email: null, webhook: null, ntfy: null, token: "" };
    const form = {
      source: name,
      name: "",
      ...defaultsFor(outline.records[0], outline.format),
      every: null,
      ...urgencyFor(outline),
      to,
    };
    return editor(null, { form, outline, source }, "");
  });
  return screen("New profile", { back: "#/new" }, body);
}

/** @param {string} id */
export function editProfile(id) {
  const body = loading(async () => {
    const { profile } = await api("GET", `/v1/profiles/${encodeURIComponent(id)}`);
    const form = formOf(profile);
    if (!form) return editor(id, null, withoutForm(profile));
    const { source, outline } = await sourceAndOutline(form.source);
    return editor(id, { form: upToDate(form, outline), source, outline }, "");
  });
  return screen("Edit profile", { back: "#/profiles" }, body);
}
