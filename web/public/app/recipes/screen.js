// Filling in a recipe, over a live preview. The form and the XML editor are one tap away.

import { ApiError, everyPage } from "../../lib/api.js";
import { h } from "../../lib/dom.js";
import { draftOf } from "../../lib/drafts.js";
import { FieldError, field, input } from "../../lib/fields.js";
import { t } from "../../lib/language.js";
import { sourceName } from "../../lib/names.js";
import { action, empty, loading } from "../../lib/widgets.js";
import { destinations, toAllDevices } from "../builder/destinations.js";
import { isAccepted, livePreview, sampleOf } from "../builder/preview.js";
import { dock, save, withNextKey } from "../builder/saving.js";
import { timing, urgency } from "../builder/timing.js";
import { followButton, screen } from "../parts.js";
import { api } from "../session.js";
import { writeProfile } from "./filling.js";
import { kindOf } from "./kinds.js";
import { offers } from "./offers.js";
import { asker } from "./questions.js";
import { storedProfileOf } from "./stored.js";
import { BUILT_IN, suggestedName } from "./words.js";

/** @import { Profile, Recipe } from "../../../types.js" */
/** @import { Kind } from "./kinds.js" */
/** @import { Question } from "./questions.js" */
/** @import { Filling } from "./stored.js" */

/**
 * @param {string} source
 * @param {string} id
 * @returns {Promise<Recipe | undefined>}
 */
async function recipeOf(source, id) {
  /** @type {Recipe[]} */
  const all = await everyPage(api, `/v1/sources/${encodeURIComponent(source)}/recipes`).catch((error) =>
    error.status === 404 ? [] : Promise.reject(error),
  );
  return all.find((recipe) => recipe.id === id);
}

/**
 * @param {Filling} filling
 * @param {Kind} kind
 */
async function whyEmpty(filling, { doubts }) {
  for (const { change, say } of doubts?.(filling.answers) ?? []) {
    const sample = await sampleOf(writeProfile({ ...filling, answers: { ...filling.answers, ...change } }));
    if (sample) return say(sample);
  }
  return null;
}

/**
 * The service's refusal of one value, beside its question.
 * @param {unknown} error
 * @param {Question[]} questions
 */
function refusalIn(error, questions) {
  const question = error instanceof ApiError && questions.find(({ blank }) => blank === error.field);
  return question ? new FieldError(question.control, t("This does not fit here. Try something else.")) : null;
}

/**
 * @param {Filling} filling
 * @param {Profile | null} stored
 * @param {() => Promise<void>} check
 */
function otherWays(filling, stored, check) {
  const asXml = async () => {
    // What has been written by hand has a route, and so a draft, of its own.
    const isFilled = !(await check().catch((error) => error));
    const route = stored ? `#/write/${stored.id}` : isFilled ? "#/xml" : "#/write";
    if (isFilled) draftOf(route, stored?.profile).write({ xml: await writeProfile(filling) });
    location.hash = route;
  };
  const form =
    !stored &&
    h("a", { class: "button quiet", href: `#/new/${encodeURIComponent(filling.source)}` }, t("Use the form"));
  return h("div", { class: "row wrap" }, form, action(t("Edit as XML"), asXml, { class: "quiet" }));
}

/**
 * @param {Recipe} recipe
 * @param {Filling} first
 * @param {Profile | null} stored
 */
async function editor(recipe, first, stored) {
  const service = await api("GET", "/v1/service");
  /** @type {ReturnType<typeof draftOf<Filling>>} */
  const draft = draftOf(location.hash, stored?.profile);
  const filling = draft.read() ?? first;
  const kind = kindOf(recipe);
  // An operator may have changed their recipe since.
  const labels = Object.fromEntries(recipe.blanks.map(({ name, label }) => [name, label]));
  filling.own = recipe.own ? { title: recipe.title, labels } : null;
  const answers = Object.entries({ ...kind.suggested, ...filling.answers });
  filling.answers = Object.fromEntries(answers.filter(([name]) => !recipe.own || name in labels));

  const changed = () => {
    urgent.refresh();
    for (const { element, isMoot } of questions) element.hidden = Boolean(isMoot?.(filling.answers));
    if (!filling.isNameTyped) name.value = filling.name = suggestedName(filling);
    draft.write(filling);
    preview.update();
  };
  const questions = kind.questions(asker(filling.answers, changed));
  const when = timing(filling, changed);
  const urgent = urgency(filling, changed);
  const where = destinations(filling, service, changed);
  const name = input({ value: filling.name, maxlength: 100 }, (text) => {
    Object.assign(filling, { name: text, isNameTyped: text.trim() !== "" });
    draft.write(filling);
  });
  const checkAnswers = async () => {
    for (const question of questions) if (!question.element.hidden) await question.check();
  };
  const check = async () => {
    for (const one of [checkAnswers, when.check, where.check]) await one();
  };
  const preview = livePreview({
    xml: async () => {
      if (await checkAnswers().catch((error) => error)) return null;
      // When and where it goes changes nothing that it matches.
      const trial = { ...filling, every: null, to: toAllDevices() };
      const xml = await writeProfile(trial);
      when.element.hidden = Boolean(trial.hasOwnSchedule);
      return xml;
    },
    isForExperts: () => false,
    whyEmpty: () => whyEmpty({ ...filling, every: null, to: toAllDevices() }, kind),
    onChecked: (error) => Boolean(refusalIn(error, questions)?.show()),
  });
  changed();

  const onSave = async () => {
    await check();
    filling.name ||= suggestedName(filling);
    try {
      const xml = await writeProfile(filling);
      await save(stored?.id ?? null, storedProfileOf(filling, xml), draft);
    } catch (error) {
      if (!(error instanceof ApiError && error.status === 422)) throw error;
      const culprit =
        refusalIn(error, questions) ??
        (await where.culprit(async (to) => isAccepted(await writeProfile({ ...filling, to }))));
      throw culprit ?? new Error(t("The service did not accept this."));
    }
  };
  const options = h(
    "div",
    { class: "stack" },
    field(t("Name"), name, t("The title of its notifications.")),
    urgent.element,
    where.element,
  );
  return [
    h("p", { class: "soft", dir: "auto" }, filling.sourceTitle),
    withNextKey(
      h(
        "div",
        { class: "card stack roomy" },
        questions.map(({ element }) => element),
        when.element,
      ),
    ),
    preview.element,
    h("details", { class: "card" }, h("summary", {}, t("More options")), options),
    otherWays(filling, stored, checkAnswers),
    dock(preview, onSave),
  ];
}

/**
 * @param {string} source
 * @param {string} id
 */
export async function followRecipe(source, id) {
  const [recipe, all] = await Promise.all([recipeOf(source, id), offers()]);
  if (!recipe) {
    const gone = empty(
      "alert",
      t("This is no longer offered"),
      t("The operator has removed it, or its source has changed."),
      followButton(),
    );
    return screen(t("What to follow"), { back: "#/new" }, gone);
  }
  const sourceTitle = all.find((offer) => offer.source === source)?.title ?? sourceName(source, null);
  const asked = { source, sourceTitle, recipe: id, own: null, answers: {}, isNameTyped: false };
  const filling = { ...asked, name: "", every: null, urgent: false, to: toAllDevices() };
  const title = recipe.own ? recipe.title : (BUILT_IN[id]?.title ?? recipe.title);
  return screen(
    title,
    { back: "#/new" },
    loading(() => editor(recipe, filling, null)),
  );
}

/**
 * @param {Profile} stored
 * @param {Filling} filling
 */
export async function recipeEditor(stored, filling) {
  const recipe = await recipeOf(filling.source, filling.recipe);
  if (recipe && recipe.own === Boolean(filling.own)) return editor(recipe, filling, stored);
  const asXml = h("a", { class: "button", href: `#/write/${stored.id}` }, t("Edit as XML"));
  return empty(
    "alert",
    t("This is no longer offered"),
    t("What you saved goes on working, but only its XML can be edited."),
    asXml,
  );
}
