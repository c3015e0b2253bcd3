// Files from the admin's computer: a document to publish, or a list of feeds to poll.

import { h } from "../../lib/dom.js";
import { field, select } from "../../lib/fields.js";
import { counted } from "../../lib/format.js";
import { dialog, notice } from "../../lib/widgets.js";
import { besideField } from "../parts.js";
import { api } from "../session.js";

/** @import { ImportedFeed } from "../../../types.js" */

/** @param {string} name The source's. */
export async function publishFile(name) {
  const file = h("input", { type: "file", required: true });
  const kind = select(
    [
      ["version", "A new version: only what changed is news"],
      ["event", "An event: all of it is news"],
    ],
    "version",
  );
  /** @type {{matched?: number, warnings: string[], not_sent?: string[]}} */
  let outcome = { warnings: [] };
  const run = async () => {
    const [method, route] = kind.value === "event" ? ["POST", "documents"] : ["PUT", "document"];
    const path = `/v1/sources/${encodeURIComponent(name)}/${route}?wait=true`;
    outcome = await api(method, path, file.files?.[0]).catch(besideField({}, file));
  };
  const fields = [field("XML file", file), field("Publish as", kind)];
  if (!(await dialog(`Publish to ${name}`, fields, { label: "Publish", run }))) return;

  const summary =
    outcome.matched === undefined
      ? "It is stored, and waits to be matched."
      : `${counted(outcome.matched, "profile")} had news.`;
  const warnings = [...outcome.warnings, ...(outcome.not_sent ?? [])];
  await dialog("Published", [h("p", {}, summary), ...warnings.map((warning) => notice("warn", warning))]);
}

export async function importOpml() {
  const file = h("input", { type: "file", required: true });
  /** @type {ImportedFeed[]} */
  let items = [];
  const run = async () =>
    ({ items } = await api("POST", "/v1/admin/opml", file.files?.[0]).catch(besideField({}, file)));
  const hint = "As feed readers export it. Each feed that no source polls yet becomes one.";
  if (!(await dialog("Import OPML", field("OPML file", file, hint), { label: "Import", run }))) return;

  /** @param {ImportedFeed["outcome"]} wanted */
  const those = (wanted) => items.filter(({ outcome }) => outcome === wanted);
  const summary = `${counted(those("added").length, "source")} added, ${those("known").length} there already, ${those("refused").length} refused.`;
  const refusals = those("refused").map(({ title, url, reason }) => notice("warn", `${title ?? url}: ${reason}`));
  await dialog("Imported", [h("p", {}, summary), ...refusals]);
}
