// Choosing the language.

import { field, select } from "../lib/fields.js";
import { keepLanguage, language, languages, t } from "../lib/language.js";
import { messageOf, toast } from "../lib/widgets.js";
import { api, recall } from "./session.js";

export function languageChoice() {
  /** @param {string} tag */
  const choose = async (tag) => {
    try {
      if (recall("token")) await api("PATCH", "/v1/me", { language: tag });
      if (keepLanguage(tag)) location.reload();
    } catch (error) {
      control.value = language.tag;
      toast(messageOf(error));
    }
  };
  const control = select(
    languages.map(({ tag, name }) => [tag, name]),
    language.tag,
    choose,
  );
  for (const option of control.options) option.lang = option.value;
  return field(t("Language"), control, language.tag !== "en" && t("This translation was made by a language model."));
}
