// Making and editing a profile: a form and its XML side by side, over one live preview.

import { ApiError } from "../../lib/api.js";
import { fill, h } from "../../lib/dom.js";
import { draftOf } from "../../lib/drafts.js";
import { field, input } from "../../lib/fields.js";
import { t } from "../../lib/language.js";
import { sourceName } from "../../lib/names.js";
import { action, loading, notice } from "../../lib/widgets.js";
import { withoutMaking } from "../following/making.js";
import { screen } from "../parts.js";
import { api } from "../session.js";
import { content } from "./content.js";
import { destinations, toAllDevices } from "./destinations.js";
import { defaultsFor, isComplete, upToDate, urgencyFor } from "./form.js";
import { profileOf, storedProfileOf } from "./generate.js";
import { isAccepted, livePreview, sampleOf } from "./preview.js";
import { dock, save, withNextKey } from "./saving.js";
import { tabs } from "./tabs.js";
import { timing, urgency } from "./timing.js";
import { conditionInWords, suggestedName } from "./words.js";
import { xmlEditor } from "./xml-editor.js";

/** @import { Outline, Profile } from "../../../types.js" */
/** @import { Form } from "./form.js" */
/** @typedef {{form: Form, outline: Outline, title: string}} Guided */
/** @typedef {{form?: Form, xml?: string}} Draft It has the XML only if that was edited by hand. */

/** So many conditions are left out in turn, to find the one that nothing meets. */
const MOST_DOUBTED = 4;

function starter() {
  return `<Profile name="${t("My profile")}">\n<XML-QL>\n  WHERE <item><title>$t</></>\n  CONSTRUCT <news>$t</>\n</XML-QL>\n</Profile>`;
}

/**
 * @param {string} name
 * @returns {Promise<{title: string, outline: Outline}>}
 */
async function titleAndOutline(name) {
  const path = `/v1/sources/${encodeURIComponent(name)}`;
  try {
    const [source, outline] = await Promise.all([api("GET", path), api("GET", `${path}/outline`)]);
    return { title: sourceName(name, source.title === name ? outline.title : source.title), outline };
  } catch (error) {
    if (!(error instanceof ApiError && error.status === 404)) throw error;
    return { title: sourceName(name, null), outline: { format: "xml", title: null, records: [] } };
  }
}

/** @param {Form} form */
async function whyEmpty(form) {
  const conditions = form.conditions.filter(isComplete);
  for (const doubted of conditions.slice(-MOST_DOUBTED).reverse()) {
    const others = conditions.filter((condition) => condition !== doubted);
    if (await sampleOf(profileOf({ ...form, conditions: others })))
      return t("This is what nothing meets at the moment: {condition}.", { condition: conditionInWords(doubted) });
  }
  return null;
}

/**
 * @param {Guided} guided
 * @param {{service: import("../../../types.js").ServiceInfo, preview: HTMLElement, onChange: () => void}} around
 */
function formFields({ form, outline, title }, { service, preview, onChange }) {
  let isNameTyped = form.name !== "" && form.name !== suggestedName(form, title);
  const changed = () => {
    urgent.refresh();
    if (!isNameTyped) name.value = form.name = suggestedName(form, title);
    onChange();
  };
  const name = input({ value: form.name, maxlength: 100 }, (text) => {
    [form.name, isNameTyped] = [text, true];
    changed();
  });
  const what = content(form, outline, changed);
  const when = timing(form, changed);
  const urgent = urgency(form, changed);
  const where = destinations(form, service, changed);
  const element = h(
    "div",
    { class: "stack" },
    what.element,
    preview,
    h("div", { class: "card" }, field(t("Name"), name, t("The title of its notifications."))),
    h("div", { class: "card stack" }, when.element, urgent.element),
    h("div", { class: "card" }, where.element),
  );
  const check = async () => {
    for (const part of [what, when, where]) await part.check();
  };
  const culprit = () => where.culprit((to) => isAccepted(profileOf({ ...form, to })));
  return { element: withNextKey(element), changed, check, culprit };
}

/**
 * @param {Profile | null} stored The profile being edited, or null for a new one.
 * @param {Guided | null} guided
 * @param {string} xml Its text, if there is no form.
 */
async function editor(stored, guided, xml) {
  const service = await api("GET", "/v1/service");
  /** @type {ReturnType<typeof draftOf<Draft>>} */
  const draft = draftOf(location.hash, stored?.profile);
  const typed = draft.read();
  if (guided && typed?.form) guided.form = typed.form;

  const isByHand = () => !guided || source.text() !== profileOf(guided.form);
  const preview = livePreview({
    xml: async () => source.text(),
    isForExperts: () => !xmlPanel.hidden,
    whyEmpty: async () => guided && whyEmpty(guided.form),
    onChecked: (error) => (source.mark(error), !xmlPanel.hidden),
  });
  const [previewInForm, previewInXml] = [h("div"), h("div")];
  const edited = () => {
    if (fields) fields.element.hidden = isByHand();
    blocked.hidden = !isByHand();
    draft.write({ form: guided?.form, xml: isByHand() ? source.text() : undefined });
    preview.update();
  };
  const source = xmlEditor(edited);
  const onChange = () => {
    source.setText(guided ? profileOf(guided.form) : xml);
    edited();
  };
  const fields = guided && formFields(guided, { service, preview: previewInForm, onChange });
  const blocked = h("div", { class: "stack" });
  if (fields) {
    fill(
      blocked,
      notice("", t("The XML was edited by hand, so the form no longer applies.")),
      action(t("Discard those edits"), fields.changed),
    );
  } else {
    fill(
      blocked,
      notice(
        "",
        stored
          ? t("This profile was written by hand, so only its XML can be edited.")
          : t("The form needs a source with a document to learn from."),
      ),
    );
  }
  const formPanel = h("div", {}, fields?.element, blocked);
  const xmlPanel = h("div", { class: "stack" }, source.element, previewInXml);
  (fields?.changed ?? onChange)();
  if (typed?.xml) {
    source.setText(typed.xml);
    edited();
  }

  const onSave = async () => {
    const id = stored?.id ?? null;
    if (!guided || !fields || isByHand()) return save(id, source.text(), draft);
    await fields.check();
    await save(id, storedProfileOf(guided.form), draft).catch(async (error) => {
      throw error.status === 422
        ? ((await fields.culprit()) ?? new Error(t("The service did not accept this.")))
        : error;
    });
  };
  /** @param {number} chosen */
  const onTab = (chosen) => {
    [previewInForm, previewInXml][chosen].append(preview.element);
    preview.update();
  };
  const choice = tabs(
    [
      [t("Form"), formPanel],
      ["XML", xmlPanel],
    ],
    isByHand() ? 1 : 0,
    onTab,
  );
  return [
    guided && h("p", { class: "soft", dir: "auto" }, guided.title),
    choice,
    formPanel,
    xmlPanel,
    dock(preview, onSave),
  ];
}

/** @param {string} name The source's. */
export function newForm(name) {
  const body = loading(async () => {
    const { title, outline } = await titleAndOutline(name);
    if (outline.records.length === 0) {
      const byHand = h("a", { class: "button", href: "#/write" }, t("Write it in XML"));
      return [notice("warn", t("This source has sent nothing yet.")), byHand];
    }
    const record = defaultsFor(outline.records[0], outline.format);
    const form = { source: name, name: "", ...record, every: null, ...urgencyFor(outline), to: toAllDevices() };
    return editor(null, { form, outline, title }, "");
  });
  return screen(t("New profile"), { back: "#/sources" }, body);
}

/**
 * @param {Profile} stored
 * @param {Form} form
 */
export async function formEditor(stored, form) {
  const { title, outline } = await titleAndOutline(form.source);
  return editor(stored, { form: upToDate(form, outline), title, outline }, "");
}

/** @param {Profile | null} stored */
export function textEditor(stored) {
  return editor(stored, null, stored ? withoutMaking(stored.profile) : starter());
}

/** @param {string | undefined} id That of a profile to edit. */
export function writeByHand(id) {
  const body = loading(async () => textEditor(id ? await api("GET", `/v1/profiles/${encodeURIComponent(id)}`) : null));
  return screen(id ? t("Edit profile") : t("New profile"), { back: id ? "#/profiles" : "#/new" }, body);
}
