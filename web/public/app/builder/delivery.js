// When news goes out, and where to.

import { fill, h } from "../../lib/dom.js";
import { checkbox, field, input, select } from "../../lib/widgets.js";
import { recall } from "../session.js";
import { section } from "../views/parts.js";

/** @import { Every, Form } from "./form.js" */

const WEEKDAYS = ["Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday"];
/** @type {[string, string][]} */
const UNITS = ["minute", "hour", "day", "week", "month"].map((unit) => [unit, `${unit}s`]);

/**
 * @param {Every} every
 * @param {() => void} changed
 */
function period(every, changed) {
  /** @param {keyof Every} part */
  const setter = (part) => (/** @type {string} */ value) => {
    every[part] = value;
    showWhatApplies();
    changed();
  };
  const at = field("At", input({ type: "time", value: every.at }, setter("at")));
  const weekday = field(
    "On",
    select(
      WEEKDAYS.map((day) => [day, day]),
      every.weekday,
      setter("weekday"),
    ),
  );
  const day = field("On day", input({ type: "number", min: 1, max: 31, value: every.day }, setter("day")));
  const showWhatApplies = () => {
    at.hidden = ["minute", "hour"].includes(every.unit);
    weekday.hidden = every.unit !== "week";
    day.hidden = every.unit !== "month";
  };
  showWhatApplies();
  const size = field("Every", input({ type: "number", min: 1, max: 1000, value: every.size }, setter("size")));
  return h(
    "div",
    { class: "pair" },
    size,
    field("Period", select(UNITS, every.unit, setter("unit"))),
    at,
    weekday,
    day,
  );
}

/**
 * @param {Form} form
 * @param {() => void} changed
 */
export function timing(form, changed) {
  const every = form.every ?? { size: "1", unit: "day", at: "07:30", weekday: "Monday", day: "1" };
  const details = period(every, changed);
  details.hidden = !form.every;
  const choice = select(
    [
      ["now", "At once"],
      ["digest", "As a digest, every so often"],
    ],
    form.every ? "digest" : "now",
    (value) => {
      form.every = value === "digest" ? every : null;
      details.hidden = !form.every;
      changed();
    },
  );
  const extreme =
    form.extremeIsUrgent !== undefined &&
    checkbox("Extreme alerts pass through quiet hours", form.extremeIsUrgent, (isOn) => {
      form.extremeIsUrgent = isOn;
      changed();
    });
  const unlessUrgent = h("div", { hidden: form.urgent || !extreme }, extreme);
  /** @param {boolean} urgent */
  const setUrgent = (urgent) => {
    form.urgent = urgent;
    unlessUrgent.hidden = urgent || !extreme;
    changed();
  };
  return section(
    "When",
    field("Send", choice),
    details,
    checkbox("Urgent", form.urgent, setUrgent, "It passes through your quiet hours."),
    unlessUrgent,
  );
}

/**
 * @param {Form} form
 * @param {boolean} canEmail
 * @param {() => void} changed
 */
export function destinations({ to }, canEmail, changed) {
  /**
   * A destination that shows its text boxes while it is ticked.
   * @param {"email" | "webhook" | "ntfy"} kind
   * @param {string} label
   * @param {{label: string, hint: string, type: string}} box
   * @param {HTMLElement} [extra]
   */
  const optional = (kind, label, box, extra) => {
    const address = input({ type: box.type, value: to[kind], autocapitalize: "off" }, (text) => {
      to[kind] = text;
      changed();
    });
    const details = h("div", { class: "stack", hidden: to[kind] === null }, field(box.label, address, box.hint), extra);
    const tick = checkbox(label, to[kind] !== null, (isOn) => {
      to[kind] = isOn ? address.value : null;
      details.hidden = !isOn;
      changed();
    });
    return [tick, details];
  };
  const own = recall("device") && `push:${recall("device")}`;
  /** @type {[string, string][]} */
  const devices = [["push:", "All my devices"]];
  if (own) devices.push([own, "Only this one"]);
  if (to.push && ![own, "push:"].includes(to.push)) devices.push([to.push, "Only one other device"]);
  const deviceChoice = select(devices, to.push ?? "push:", (address) => setPush(address));
  const which = h("div");
  /** @param {string | null} address */
  const setPush = (address) => {
    to.push = address;
    which.hidden = !address || devices.length === 1;
    changed();
  };
  fill(which, field("Notify", deviceChoice)).hidden = !to.push || devices.length === 1;
  const push = checkbox(
    "This phone",
    to.push !== null,
    (isOn) => setPush(isOn ? deviceChoice.value : null),
    "A notification, also on your other devices.",
  );
  const email = optional("email", "Email", {
    label: "Email address",
    hint: "A mail will ask you to confirm it.",
    type: "email",
  });
  const token = input({ value: to.token, autocapitalize: "off" }, (text) => {
    to.token = text;
    changed();
  });
  const more = h(
    "details",
    { open: to.ntfy !== null || to.webhook !== null },
    h("summary", {}, "More places"),
    optional(
      "ntfy",
      "ntfy",
      { label: "Topic URL", hint: "Such as https://ntfy.sh/my-topic", type: "url" },
      field("Access token, if it needs one", token),
    ),
    optional("webhook", "Webhook", {
      label: "Webhook URL",
      hint: "Settings has the secret that signs each call.",
      type: "url",
    }),
  );
  return section("Where", push, which, (canEmail || to.email !== null) && email, more);
}
