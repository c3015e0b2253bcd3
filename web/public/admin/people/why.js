// "Why did this not reach them?", for one profile and any document.

import { everyPage } from "../../lib/api.js";
import { fill, h, withCode } from "../../lib/dom.js";
import { field, select } from "../../lib/fields.js";
import { moment, shortened, size } from "../../lib/format.js";
import { action, dialog, loading, notice } from "../../lib/widgets.js";
import { sourcePath } from "../parts.js";
import { api } from "../session.js";
import { outcome, whatAndWhere } from "./words.js";

/** @import { Answer, Device, List, LoggedDocument, Profile, Source } from "../../../types.js" */

const DOCUMENTS_AT_ONCE = 50;
const LONGEST_HEADLINE = 70;

/** @type {Record<string, string>} */
const VERDICTS = {
  waiting: "Not matched yet",
  inactive: "The profile was not active",
  other_source: "Another source",
  no_match: "No match",
  stopped: "Stopped",
  not_news: "Nothing new",
  test: "A test",
  expired: "Expired",
  not_told: "Not for a notification",
  held: "Held",
  no_message: "In the inbox only",
  pending: "On its way",
  failed: "Failed",
  skipped: "Dropped",
  sent: "Sent",
};

/**
 * @param {Answer} answer
 * @param {Device[]} devices
 */
function inWords({ outcome: fate, text, until, deliveries }, devices) {
  const tone = fate === "sent" ? "" : fate === "failed" ? "bad" : "warn";
  return [
    notice(
      tone,
      h("strong", {}, VERDICTS[fate] ?? fate),
      h("p", {}, withCode(text), until && ` It goes out: ${moment(until)}.`),
    ),
    ...deliveries.map((delivery) => h("p", {}, `${whatAndWhere(delivery, devices)}: `, outcome(delivery))),
  ];
}

/** @param {LoggedDocument} document */
function documentOption({ id, created, headline, bytes }) {
  return h(
    "option",
    { value: id },
    `${moment(created)} · ${headline ? shortened(headline, LONGEST_HEADLINE) : size(bytes)}`,
  );
}

/**
 * @param {string} source
 * @param {(document: string) => HTMLElement} answerFor
 */
async function documentChoice(source, answerFor) {
  const [answer, older] = [h("div", { class: "stack", role: "status" }), h("div")];
  const documents = select([], "", (id) => fill(answer, answerFor(id)));
  /** @param {string} after */
  const append = async (after) => {
    /** @type {List<LoggedDocument>} */
    const { items, next } = await api(
      "GET",
      `${sourcePath(source)}/documents?limit=${DOCUMENTS_AT_ONCE}&after=${after}`,
    );
    documents.append(...items.map(documentOption));
    fill(older, next && action("List older documents", () => append(next), { class: "quiet" }));
  };
  await append("");
  if (!documents.value) return h("p", {}, "This source has no document that is still kept.");
  return [field("Document", documents), older, fill(answer, answerFor(documents.value))];
}

/**
 * @param {Profile} profile
 * @param {Device[]} devices Its owner's.
 */
export async function askWhy(profile, devices) {
  /** @type {Source[]} */
  const sources = await everyPage(api, "/v1/admin/sources");
  const likeliest = sources.find(({ name }) => profile.profile.includes(`"${name}"`)) ?? sources[0];
  /** @param {string} document */
  const answerFor = (document) =>
    loading(async () => inWords(await api("GET", `/v1/admin/profiles/${profile.id}/documents/${document}`), devices));
  const rest = h("div");
  /** @param {string} source */
  const choose = (source) =>
    fill(
      rest,
      loading(() => documentChoice(source, answerFor)),
    );

  const choice = select(
    sources.map(({ name, title }) => [name, title]),
    likeliest?.name,
    choose,
  );
  const content = likeliest
    ? [field("Source", choice), choose(likeliest.name)]
    : [h("p", {}, "There are no sources yet.")];
  await dialog("Why did this not reach them?", [
    h("p", { class: "soft" }, profile.name ?? "Unnamed profile"),
    ...content,
  ]);
}
