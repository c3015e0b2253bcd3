// Buttons, dialogs, and the states that any view may be in.

import { ApiError, gist } from "./api.js";
import { fill, find, h, icon, svg } from "./dom.js";
import { FieldError, field } from "./fields.js";
import { language, t } from "./language.js";

/** @import { Attributes, Children, IconName } from "./dom.js" */

/**
 * The service gives its reasons in English, so another language has only their gist.
 * @param {unknown} error
 */
export function messageOf(error) {
  if (error instanceof ApiError && language.tag !== "en") return gist(error.status);
  return error instanceof Error ? error.message : String(error);
}

/** @param {string} text */
export function toast(text) {
  const note = h("p", {}, text);
  fill(find(".toasts"), note);
  setTimeout(() => note.remove(), 3000 + 50 * text.length);
}

/**
 * A button that ignores taps while its work runs, and reports a failure.
 * @param {Children} label
 * @param {() => unknown} work
 * @param {Attributes} attributes
 */
export function action(label, work, attributes = {}) {
  const button = h("button", { type: "button", ...attributes }, label);
  button.addEventListener("click", async () => {
    if (button.ariaBusy) return;
    button.ariaBusy = "true";
    try {
      await work();
    } catch (error) {
      if (error instanceof FieldError) error.raise();
      else toast(messageOf(error));
    } finally {
      button.ariaBusy = null;
    }
  });
  return button;
}

/**
 * @param {"" | "warn" | "bad"} tone
 * @param {Children[]} content
 */
export function notice(tone, ...content) {
  return h("div", { class: `notice ${tone}` }, ...content);
}

/**
 * @param {IconName} picture
 * @param {string} title
 * @param {string} text
 * @param {Children} [button]
 */
export function empty(picture, title, text, button) {
  return h("div", { class: "empty" }, icon(picture), h("h2", {}, title), h("p", { class: "soft" }, text), button);
}

/**
 * Shows a placeholder, and then what `load` gives, or its error with a way to try again.
 * @param {(reload: () => Promise<void>) => Promise<Children>} load
 */
export function loading(load) {
  const bones = [1, 2, 3].map(() => h("div", { class: "skeleton" }));
  const box = h("div", { class: "stack" }, h("p", { class: "unseen", role: "status" }, t("Loading")), bones);
  const reload = async () => {
    try {
      fill(box, await load(reload));
    } catch (error) {
      fill(
        box,
        h(
          "div",
          { role: "alert" },
          empty("alert", t("That did not load"), messageOf(error), action(t("Try again"), reload)),
        ),
      );
    }
  };
  reload();
  return box;
}

/**
 * A modal dialog. With `submit`, it stays open and shows the error if that fails.
 * @param {string} title
 * @param {Children} content
 * @param {{label: string, run: () => unknown, danger?: boolean}} [submit]
 * @returns {Promise<boolean>} Whether it was submitted.
 */
export function dialog(title, content, submit) {
  const problem = h("div", { class: "stack", role: "alert" });
  const close = h("button", { type: "button", click: () => box.close() }, submit ? t("Cancel") : t("Done"));
  const confirm = submit && h("button", { class: submit.danger ? "danger" : "primary" }, submit.label);
  const form = h(
    "form",
    { class: "stack" },
    h("h2", {}, title),
    content,
    problem,
    h("div", { class: "actions" }, close, confirm),
  );
  /** @type {HTMLDialogElement} */
  const box = h("dialog", { "aria-label": title }, form);
  form.addEventListener("submit", async (event) => {
    event.preventDefault();
    if (!confirm || confirm.ariaBusy) return;
    confirm.ariaBusy = "true";
    try {
      await submit.run();
      box.close("submitted");
    } catch (error) {
      if (error instanceof FieldError) error.raise();
      fill(problem, !(error instanceof FieldError) && notice("bad", messageOf(error)));
    } finally {
      confirm.ariaBusy = null;
    }
  });
  document.body.append(box);
  box.showModal();
  return new Promise((resolve) => {
    box.addEventListener("close", () => {
      box.remove();
      resolve(box.returnValue === "submitted");
    });
  });
}

/**
 * A secret or a link, with a button that copies it.
 * @param {string} label
 * @param {string} text
 */
export function copyable(label, text) {
  /** @type {HTMLInputElement} */
  const box = h("input", { class: "code", dir: "ltr", readonly: true, value: text, focus: () => box.select() });
  const copy = async () => {
    box.select();
    // Without HTTPS there is no clipboard, and the selection has to do.
    await navigator.clipboard?.writeText(text);
    button.textContent = navigator.clipboard ? t("Copied") : t("Selected");
  };
  const button = action(t("Copy"), copy);
  return h("div", { class: "stack" }, field(label, box), button);
}

/**
 * @param {string[]} rows Of `0` and `1`.
 * @param {string} label
 */
export function qrCode(rows, label) {
  const squares = rows.flatMap((row, y) => [...row].map((module, x) => (module === "1" ? `M${x} ${y}h1v1h-1z` : "")));
  const viewBox = `-4 -4 ${rows.length + 8} ${rows.length + 8}`;
  const attributes = { class: "qr", viewBox, role: "img", "aria-label": label, "shape-rendering": "crispEdges" };
  return svg("svg", attributes, svg("path", { d: squares.join("") }));
}

/**
 * Calls `work` now and then while the page is visible, for as long as the element is in it.
 * @param {Element} element
 * @param {number} milliseconds
 * @param {() => Promise<unknown>} work
 */
export function whileShown(element, milliseconds, work) {
  setTimeout(async () => {
    if (!element.isConnected) return;
    if (!document.hidden) await work();
    whileShown(element, milliseconds, work);
  }, milliseconds);
}

/**
 * Calls `work` at each such event, for as long as the element is in the page.
 * @param {Element} element
 * @param {string} event
 * @param {() => unknown} work
 */
export function whileInPage(element, event, work) {
  const listener = () => (element.isConnected ? work() : removeEventListener(event, listener));
  addEventListener(event, listener);
}
