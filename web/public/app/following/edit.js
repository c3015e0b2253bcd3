// A profile opens where it was made.

import { t } from "../../lib/language.js";
import { loading } from "../../lib/widgets.js";
import { formEditor, textEditor } from "../builder/editor.js";
import { screen } from "../parts.js";
import { recipeEditor } from "../recipes/screen.js";
import { api } from "../session.js";
import { makingOf } from "./making.js";

/** @param {string} id */
export function editProfile(id) {
  const body = loading(async () => {
    const stored = await api("GET", `/v1/profiles/${encodeURIComponent(id)}`);
    const making = makingOf(stored.profile);
    if (!making) return textEditor(stored);
    return "form" in making ? formEditor(stored, making.form) : recipeEditor(stored, making.filling);
  });
  return screen(t("Edit profile"), { back: "#/profiles" }, body);
}
