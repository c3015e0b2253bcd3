// A source's followers, and how far its last news went.

import { fill, h } from "../../lib/dom.js";
import { counted, relative, shortened } from "../../lib/format.js";
import { messageOf } from "../../lib/widgets.js";
import { sourcePath } from "../parts.js";
import { api } from "../session.js";

/** @import { Reach } from "../../../types.js" */

const LONGEST_HEADLINE = 70;

/** Counting takes the database's time, so a page of sources asks for one after the other. */
let queue = Promise.resolve();

/** @param {NonNullable<Reach["last_news"]>} news */
function pushes({ pushes_sent, pushes_pending, pushes_unsent, seconds_to_last_phone: seconds }) {
  const last =
    seconds === null ? "" : `, the last after ${seconds.toLocaleString("en", { maximumSignificantDigits: 2 })} s`;
  return [
    pushes_sent > 0 && `${counted(pushes_sent, "phone")}${last}.`,
    pushes_pending > 0 && `${pushes_pending.toLocaleString("en")} still to go.`,
    pushes_unsent > 0 && `${pushes_unsent.toLocaleString("en")} not sent.`,
  ];
}

/** @param {Reach} reach */
function inWords({ followers, last_news: news }) {
  const count = h("p", {}, counted(followers, "follower"));
  if (!news) return [count, h("p", { class: "soft" }, "No news has reached anyone yet.")];
  const headline = news.headline ? `“${shortened(news.headline, LONGEST_HEADLINE)}”` : "The last news";
  const reached = `${headline} reached ${counted(news.people, "person", "people")} ${relative(news.created)}.`;
  return [count, h("p", { class: "soft" }, [reached, ...pushes(news)].filter(Boolean).join(" "))];
}

/** @param {string} name */
export function reachOf(name) {
  const cell = h("div", { class: "reach" }, h("p", { class: "soft" }, "Counting…"));
  const count = async () => {
    // By then the row is in the page, unless the admin has left it.
    await new Promise((resolve) => setTimeout(resolve));
    if (cell.isConnected) fill(cell, inWords(await api("GET", `${sourcePath(name)}/reach`)));
  };
  queue = queue.then(count).catch((error) => void fill(cell, h("p", { class: "error" }, messageOf(error))));
  return cell;
}
