// Controls, and the states that any view may be in.

import { fill, find, h, icon } from "./dom.js";

/** @import { Attributes, Children, IconName } from "./dom.js" */

let lastId = 0;

/** @param {unknown} error */
export function messageOf(error) {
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
      toast(messageOf(error));
    } finally {
      button.ariaBusy = null;
    }
  });
  return button;
}

/**
 * @param {string} label
 * @param {HTMLElement} control
 * @param {string} [hint]
 */
export function field(label, control, hint) {
  control.id = `field-${++lastId}`;
  if (hint) control.setAttribute("aria-describedby", `${control.id}-hint`);
  const note = hint && h("p", { class: "soft", id: `${control.id}-hint` }, hint);
  return h("div", { class: "field" }, h("label", { for: control.id }, label), control, note);
}

/**
 * @param {Attributes} attributes
 * @param {(value: string) => void} onInput
 */
export function input(attributes, onInput) {
  /** @type {HTMLInputElement} */
  const control = h("input", { type: "text", ...attributes, input: () => onInput(control.value) });
  return control;
}

/**
 * @param {[string, string][]} options Each value, and its label.
 * @param {string} chosen
 * @param {(value: string) => void} [onChange]
 */
export function select(options, chosen, onChange) {
  const choices = options.map(([value, label]) => h("option", { value, selected: value === chosen }, label));
  /** @type {HTMLSelectElement} */
  const control = h("select", { change: () => onChange?.(control.value) }, choices);
  return control;
}

/**
 * @param {string} label
 * @param {boolean} checked
 * @param {(checked: boolean) => void} onChange
 * @param {Children} [hint]
 */
export function checkbox(label, checked, onChange, hint) {
  /** @type {HTMLInputElement} */
  const box = h("input", { type: "checkbox", checked, change: () => onChange(box.checked) });
  return h(
    "label",
    { class: "check" },
    box,
    h("span", { class: "grow" }, label, hint && h("span", { class: "soft" }, hint)),
  );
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
  const box = h("div", { class: "stack" }, h("p", { class: "unseen", role: "status" }, "Loading"), bones);
  const reload = async () => {
    try {
      fill(box, await load(reload));
    } catch (error) {
      fill(
        box,
        h("div", { role: "alert" }, empty("alert", "That did not load", messageOf(error), action("Try again", reload))),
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
  const close = h("button", { type: "button", click: () => box.close() }, submit ? "Cancel" : "Done");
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
      fill(problem, notice("bad", messageOf(error)));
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
  const box = h("input", { class: "code", readonly: true, value: text, focus: () => box.select() });
  const copy = async () => {
    box.select();
    // Without HTTPS there is no clipboard, and the selection has to do.
    await navigator.clipboard?.writeText(text);
    button.textContent = navigator.clipboard ? "Copied" : "Selected";
  };
  const button = action("Copy", copy);
  return h("div", { class: "stack" }, field(label, box), button);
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
