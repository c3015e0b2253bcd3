// Counts, live charts and shards.

import { fill, h } from "../lib/dom.js";
import { counted, size } from "../lib/format.js";
import { loading, messageOf, notice, whileShown } from "../lib/widgets.js";
import { POINTS, chart } from "./chart.js";
import { page, table } from "./parts.js";
import { api } from "./session.js";

/** @import { Counters, Shard, Stats } from "../../types.js" */

const INTERVAL_MS = 2000;

/** @type {{documents: number, milliseconds: number, deliveries: number}[]} */
const readings = [];
/** Behind a balancer each answer may come from another node, and counters compare only with that node's own.
 * @type {Map<string, Counters & {time: number}>} */
const previous = new Map();

/** @param {Counters} node */
function record(node) {
  const [before, time] = [previous.get(node.address), Date.now()];
  previous.set(node.address, { ...node, time });
  if (!before || node.documents_matched < before.documents_matched || node.deliveries_sent < before.deliveries_sent)
    return;
  const [seconds, documents] = [(time - before.time) / 1000, node.documents_matched - before.documents_matched];
  const milliseconds =
    documents > 0
      ? (1000 * (node.match_seconds - before.match_seconds)) / documents
      : (readings.at(-1)?.milliseconds ?? 0);
  readings.push({
    documents: documents / seconds,
    milliseconds,
    deliveries: (node.deliveries_sent - before.deliveries_sent) / seconds,
  });
  readings.splice(0, readings.length - POINTS);
}

/** @param {Stats} stats */
function tiles(stats) {
  /** @type {[string, number, boolean?][]} */
  const counts = [
    ["Subscribers", stats.subscribers],
    ["Profiles", stats.profiles],
    ["Query groups", stats.groups],
    ["Documents waiting", stats.backlog],
    ["In the outbox", stats.pending_deliveries],
    ["Failed deliveries", stats.failed_deliveries, true],
    ["Failing sources", stats.unhealthy_sources, true],
  ];
  return counts.map(([label, count, isBad]) => {
    return h(
      "div",
      { class: isBad && count > 0 ? "card alarming" : "card" },
      h("dt", { class: "soft" }, label),
      h("dd", {}, count.toLocaleString("en")),
    );
  });
}

/** @param {Stats} stats */
function troubles({ shards, complaints }) {
  const unserved = shards.filter(({ served }) => !served);
  return [
    ...unserved.map(({ shard }) => `Shard ${shard} has no live node. Its documents wait until one starts.`),
    ...complaints.map(
      ({ provider, detail, advice }) => `${provider} has not taken all messages: ${detail}. To mend it, ${advice}.`,
    ),
  ];
}

/** @param {Shard} shard */
function shardRow({ shard, profiles, lag, lag_seconds, nodes, served }) {
  const state = h("span", { class: `badge ${served ? "good" : "bad"}` }, served ? "Served" : "No live node");
  const waiting = lag > 0 ? `${counted(lag, "document")}, ${lag_seconds.toFixed(1)} s` : "None";
  return [
    shard,
    state,
    profiles.toLocaleString("en"),
    waiting,
    nodes.map((node) => h("div", {}, `${node.address} (${size(node.memory_bytes)})`)),
  ];
}

export function overview() {
  const content = loading(async () => {
    const [alarms, counts, charts, shards] = [
      h("div", { class: "stack", role: "alert" }),
      h("dl", { class: "tiles" }),
      h("div", { class: "charts" }),
      h("div"),
    ];
    /** @param {string[]} texts */
    const alarm = (texts) =>
      texts.join("") !== alarms.textContent &&
      fill(
        alarms,
        texts.map((text) => notice("bad", text)),
      );
    const update = async () => {
      /** @type {Stats} */
      const stats = await api("GET", "/v1/admin/stats");
      record(stats.node);
      alarm(troubles(stats));
      fill(counts, tiles(stats));
      fill(
        charts,
        chart(
          "Documents",
          "a second",
          readings.map(({ documents }) => documents),
          "2 minutes",
        ),
        chart(
          "Match time",
          "ms a document",
          readings.map(({ milliseconds }) => milliseconds),
          "2 minutes",
        ),
        chart(
          "Deliveries",
          "a second",
          readings.map(({ deliveries }) => deliveries),
          "2 minutes",
        ),
      );
      if (!shards.contains(document.activeElement))
        fill(shards, table("Shards", ["Shard", "State", "Profiles", "Lag", "Nodes"], stats.shards.map(shardRow)));
    };
    await update();
    whileShown(counts, INTERVAL_MS, () => update().catch((error) => alarm([messageOf(error)])));
    return [
      alarms,
      counts,
      charts,
      h("p", { class: "soft" }, "The charts show the node that answers this page."),
      h("h2", {}, "Shards"),
      shards,
    ];
  });
  return page("Overview", null, content);
}
