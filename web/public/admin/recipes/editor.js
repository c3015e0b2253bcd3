// Writing a recipe, and trying it before it is saved.

import { notificationPicture } from "../../app/parts.js";
import { everyPage } from "../../lib/api.js";
import { fill, h } from "../../lib/dom.js";
import { draftOf } from "../../lib/drafts.js";
import { FieldError, field, group, input, select } from "../../lib/fields.js";
import { counted } from "../../lib/format.js";
import { replaceRoute } from "../../lib/router.js";
import { action, empty, loading, notice } from "../../lib/widgets.js";
import { besideField, page, sourcePath } from "../parts.js";
import { api } from "../session.js";
import { blankEditor, namesIn, typedOf } from "./blanks.js";
import { handOut } from "./link.js";

/** @import { OwnRecipe, Preview, Source } from "../../../types.js" */
/** @import { Typed } from "./blanks.js" */
/** @typedef {{source: string, id: string, title: string, profile: string, blanks: Record<string, Typed>}} Draft */

/** @param {string} source */
const example = (source) => `<Profile>
  <XML-QL><![CDATA[
    WHERE <item|entry><title>$title</></> IN ${JSON.stringify(source)},
          mentions($title, {{subject}})
    CONSTRUCT <news>$title</news>
  ]]></XML-QL>
</Profile>`;

/**
 * @param {string} source
 * @param {OwnRecipe | undefined} stored
 * @returns {Draft}
 */
function firstDraft(source, stored) {
  const blanks = Object.fromEntries((stored?.blanks ?? []).map((blank) => [blank.name, typedOf(blank)]));
  return {
    source,
    id: stored?.id ?? "",
    title: stored?.title ?? "",
    profile: stored?.profile ?? example(source),
    blanks,
  };
}

/** @param {Preview & {xml: string}} preview */
function previewed({ xml, sample, warnings }) {
  return [
    h("p", {}, sample ? `${counted(sample.count, "match", "matches")} now.` : "Nothing matches now."),
    sample && notificationPicture(sample.title, sample.body),
    ...warnings.map((warning) => notice("warn", warning)),
    h("details", {}, h("summary", {}, "The profile that it makes"), h("pre", {}, xml)),
  ];
}

/**
 * A blank that has left the profile keeps what was typed, in case it comes back.
 * @param {Draft} draft
 */
function blankEditors(draft) {
  // Those of a stored recipe keep their order.
  const names = namesIn(draft.profile);
  for (const name of names)
    if (!Object.hasOwn(draft.blanks, name)) draft.blanks = { ...draft.blanks, [name]: typedOf({}) };
  return Object.entries(draft.blanks)
    .filter(([name]) => names.includes(name))
    .map(([name, typed]) => blankEditor(name, typed));
}

/**
 * @param {Source[]} sources
 * @param {Draft} first
 * @param {boolean} isNew
 */
function form(sources, first, isNew) {
  /** @type {ReturnType<typeof draftOf<Draft>>} */
  const kept = draftOf(location.hash, isNew ? "" : JSON.stringify(first));
  const draft = kept.read() ?? first;
  let editors = blankEditors(draft);
  const blankList = h(
    "div",
    { class: "stack" },
    editors.map(({ element }) => element),
  );

  /** @param {string} text */
  const setProfile = (text) => {
    const hasSameBlanks = namesIn(text).join() === namesIn(draft.profile).join();
    draft.profile = text;
    if (hasSameBlanks) return;
    editors = blankEditors(draft);
    fill(
      blankList,
      editors.map(({ element }) => element),
    );
  };
  /** @param {string} name */
  const setSource = (name) => {
    if (draft.profile === example(draft.source)) profile.value = draft.profile = example(name);
    draft.source = name;
  };
  const source = select(
    sources.map(({ name, title }) => [name, title]),
    draft.source,
    setSource,
  );
  source.disabled = !isNew;
  const id = input({ value: draft.id, readonly: !isNew }, (text) => (draft.id = text.trim()));
  const title = input({ value: draft.title }, (text) => (draft.title = text));
  /** @type {HTMLTextAreaElement} */
  const profile = h(
    "textarea",
    { rows: 12, class: "code", spellcheck: "false", input: () => setProfile(profile.value) },
    draft.profile,
  );
  const blanks = group("Blanks", blankList);
  const controls = { id, title, profile, blanks };
  const definition = () => ({
    title: draft.title,
    profile: draft.profile,
    blanks: editors.map(({ blank }) => blank()),
  });

  const outcome = h("div", { class: "stack", role: "status" });
  const preview = async () => {
    outcome.replaceChildren();
    const trial = {
      recipe: definition(),
      values: Object.fromEntries(editors.map((one) => [one.name, one.trialValue()])),
    };
    const boxes = Object.fromEntries(editors.map(({ name, trial }) => [`values.${name}`, trial]));
    fill(
      outcome,
      previewed(
        await api("POST", "/v1/admin/recipe-preview", trial).catch(besideField({ ...boxes, ...controls }, profile)),
      ),
    );
  };
  const save = async () => {
    if (!draft.id) throw new FieldError(id, "Give it a short name.");
    const list = `${sourcePath(draft.source)}/recipes`;
    if (isNew && (await everyPage(api, list)).some((other) => other.id === draft.id))
      throw new FieldError(id, "This source has a recipe of that name already.");
    const saved = await api("PUT", `${list}/${encodeURIComponent(draft.id)}`, definition()).catch(
      besideField(controls),
    );
    kept.drop();
    replaceRoute("#/recipes");
    await handOut(saved);
  };

  const hint =
    "Write {{name}} wherever the query takes a text or a number. A place gives two numbers: covers($area, {{home}}).";
  const keep = () => kept.write(draft);
  return h(
    "div",
    { class: "halves", input: keep, change: keep },
    h(
      "div",
      { class: "stack" },
      h("div", { class: "pair" }, field("Source", source), field("Short name", id, "It stands in the link.")),
      field("Title", title, "What subscribers see."),
      field("Profile", profile, hint),
    ),
    h(
      "div",
      { class: "stack" },
      blanks,
      h("div", { class: "actions" }, action("Preview", preview), action("Save", save, { class: "primary" })),
      outcome,
    ),
  );
}

/** @param {{source: string, id: string} | null} which Null for a new one. */
export function recipeEditor(which) {
  const content = loading(async () => {
    /** @type {Source[]} */
    const sources = await everyPage(api, "/v1/admin/sources");
    if (sources.length === 0) return empty("inbox", "No sources", "A recipe belongs to a source. Add one first.");
    if (!which) return form(sources, firstDraft(sources[0].name, undefined), true);
    const stored = (await everyPage(api, `${sourcePath(which.source)}/recipes`)).find(({ id }) => id === which.id);
    return stored
      ? form(sources, firstDraft(which.source, stored), false)
      : empty("star", "No such recipe", "It may have been deleted.");
  });
  return page(
    which ? "Edit a recipe" : "Write a recipe",
    h("a", { class: "button", href: "#/recipes" }, "All recipes"),
    content,
  );
}
