// What the profile matches now, as its notification would look.

import { ApiError } from "../../lib/api.js";
import { fill, h } from "../../lib/dom.js";
import { counted, size } from "../../lib/format.js";
import { messageOf, notice } from "../../lib/widgets.js";
import { api } from "../session.js";
import { briefEntry, notificationPicture, section } from "../views/parts.js";

/** @import { Preview, Sample } from "../../../types.js" */

const TYPING_PAUSE_MS = 250;

/**
 * The service puts names between backticks.
 * @param {string} text
 */
export function sentence(text) {
  return (text[0].toUpperCase() + text.slice(1))
    .split("`")
    .map((part, index) => (index % 2 ? h("code", {}, part) : part));
}

/** @param {Sample} sample */
function picture(sample) {
  const share = Math.min(100, (100 * sample.fragment_bytes) / sample.document_bytes);
  const bar = h("div");
  bar.style.width = `${share}%`;
  const from = sample.is_event ? "a recent document" : "the current document";
  const all = h(
    "details",
    {},
    h(
      "summary",
      {},
      sample.cards.length < sample.count ? `The first ${sample.cards.length} matches` : "All the matches",
    ),
    h(
      "div",
      { class: "stack" },
      sample.cards.map((card) => briefEntry(card)),
    ),
  );
  return [
    notificationPicture(sample.title, sample.body),
    h("div", { class: "meter", "aria-hidden": "true" }, bar),
    h(
      "p",
      { class: "soft" },
      `${size(sample.fragment_bytes)} out of ${size(sample.document_bytes)}: ${share < 0.1 ? "under 0.1" : share.toFixed(share < 10 ? 1 : 0)}% of ${from}. You are sent only what is new after you save.`,
    ),
    sample.count > 4 && all,
  ];
}

/** @param {(error: ApiError | null) => void} onChecked Told of the profile's error, or that it has none. */
export function livePreview(onChecked) {
  const body = h("div", { class: "stack" }, h("div", { class: "skeleton" }));
  const element = section("Preview", body);
  const status = h("span", { "aria-live": "polite" }, "Checking…");
  let latest = 0;
  let timer = 0;

  /** @param {string} xml */
  const check = async (xml) => {
    const turn = ++latest;
    /** @type {Preview | Error} */
    const outcome = await api("POST", "/v1/preview", xml).catch((error) => error);
    if (turn !== latest) return;
    if (outcome instanceof Error) {
      const isWrong = outcome instanceof ApiError && [413, 422].includes(outcome.status);
      fill(body, notice("bad", sentence(messageOf(outcome))));
      status.textContent = isWrong ? "Needs a change" : "No preview";
      return onChecked(isWrong ? outcome : null);
    }
    const { sample, warnings } = outcome;
    const none = h("p", {}, "Nothing matches right now. That is fine if you are waiting for something to happen.");
    fill(
      body,
      sample ? picture(sample) : none,
      warnings.map((warning) => notice("warn", sentence(warning))),
    );
    status.textContent = sample
      ? `${counted(sample.count, "match", "matches")} ${sample.is_event ? "lately" : "now"}`
      : "No match now";
    onChecked(null);
  };

  /** @param {string} xml */
  const update = (xml) => {
    clearTimeout(timer);
    timer = setTimeout(check, latest === 0 ? 0 : TYPING_PAUSE_MS, xml);
  };
  return { element, status, update };
}
