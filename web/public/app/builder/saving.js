// What all ways of making a profile share: the bar with Save, and what follows it.

import { h } from "../../lib/dom.js";
import { t } from "../../lib/language.js";
import { replaceRoute } from "../../lib/router.js";
import { action, toast } from "../../lib/widgets.js";
import { keepWhatIsFollowed } from "../following/known.js";
import { pushState } from "../push.js";
import { api, recall } from "../session.js";
import { confirmNumbersOf } from "../sms.js";

/** @import { LivePreview } from "./preview.js" */

/**
 * @param {string | null} id The profile that it replaces, if any.
 * @param {string} xml
 * @param {{drop: () => void}} draft
 */
export async function save(id, xml, draft) {
  const saved = await (id ? api("PUT", `/v1/profiles/${id}`, xml) : api("POST", "/v1/profiles", xml));
  draft.drop();
  // The profile is saved by now, and Following asks again.
  if (xml.includes("sms:")) await confirmNumbersOf(id ?? saved.id).catch(() => {});
  keepWhatIsFollowed();
  const hasMoreToDo = !id && (pushState() !== "on" || !recall("recovery-offered"));
  replaceRoute(hasMoreToDo ? "#/saved" : "#/profiles");
  if (!hasMoreToDo) toast(t("Saved"));
}

/**
 * @param {LivePreview} preview
 * @param {() => Promise<void>} onSave
 */
export function dock(preview, onSave) {
  const toPreview = () => preview.element.scrollIntoView({ block: "center" });
  const status = h("button", { type: "button", class: "quiet words", click: toPreview }, preview.status);
  return h("div", { class: "dock" }, status, action(t("Save"), onSave, { class: "primary" }));
}

/**
 * The keyboard's Enter goes on to the next text box, which spares a tap.
 * @param {HTMLElement} container
 */
export function withNextKey(container) {
  const boxes = () => /** @type {HTMLInputElement[]} */ ([...container.querySelectorAll("input[type=text]")]);
  container.addEventListener("focusin", () => boxes().forEach((box) => (box.enterKeyHint = "next")));
  container.addEventListener("keydown", ({ key, target, isComposing }) => {
    const shown = boxes().filter((box) => !box.closest("[hidden], details:not([open])"));
    const index = shown.findIndex((box) => box === target);
    if (key !== "Enter" || isComposing || index < 0) return;
    if (shown[index + 1]) shown[index + 1].focus();
    else shown[index].blur();
  });
  return container;
}
