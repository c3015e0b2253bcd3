// The sources.

import { h } from "../../lib/dom.js";
import { relative } from "../../lib/format.js";
import { replaceRoute } from "../../lib/router.js";
import { action, empty, loading } from "../../lib/widgets.js";
import { deleteButton, page, pagedTable, rowActions, sourcePath } from "../parts.js";
import { editSource } from "./edit.js";
import { importOpml, publishFile } from "./files.js";
import { eventUrlLines, healthOf } from "./health.js";
import { reachOf } from "./reach.js";

/** @import { SourceDetail } from "../../../types.js" */

const reload = async () => replaceRoute("#/sources");

/** @param {SourceDetail} [source] */
const edit = async (source) => (await editSource(source)) && reload();

/** @param {SourceDetail} source */
function polling({ url, declared_url, next_poll }) {
  if (!url) return ["By publishers"];
  return [
    h("code", {}, declared_url),
    url !== declared_url && h("p", { class: "soft" }, "Moved to ", h("code", {}, url)),
    h("p", { class: "soft" }, next_poll ? `Next ${relative(next_poll)}` : "Stopped"),
  ];
}

/** @param {SourceDetail} source */
function row(source) {
  const { name, title } = source;
  const consequence = "Its settings, its own recipes and its current version go. Profiles that name it stay.";
  return [
    [h("strong", {}, title), h("p", { class: "soft code" }, name)],
    healthOf(source),
    reachOf(name),
    [...polling(source), ...eventUrlLines(source)],
    rowActions(
      action("Publish", () => publishFile(name).then(reload), {
        class: "quiet",
        "aria-label": `Publish a file to ${name}`,
      }),
      action("Edit", () => edit(source), { class: "quiet", "aria-label": `Edit ${name}` }),
      deleteButton({ verb: "Delete", what: name, consequence, path: sourcePath(name) }, reload),
    ),
  ];
}

export function sources() {
  const none = empty("inbox", "No sources", "Add a feed to poll, or a source that publishers send to.");
  const headings = ["Source", "Health", "Reach", "Arrives", ""];
  const list = loading(() => pagedTable("/v1/admin/sources", { label: "Sources", headings, row, none }));
  const buttons = [
    action("Import OPML", () => importOpml().then(reload)),
    action("Add a source", () => edit(), { class: "primary" }),
  ];
  return page("Sources", buttons, list);
}
