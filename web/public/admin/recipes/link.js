// A recipe's link, to hand out.

import { h } from "../../lib/dom.js";
import { copyable, dialog, qrCode } from "../../lib/widgets.js";

/** @import { OwnRecipe } from "../../../types.js" */

/** @param {OwnRecipe} recipe */
export function handOut({ title, link, qr }) {
  const text = h("p", {}, "It opens this recipe in the app, also for someone who has yet to start.");
  return dialog(title, [text, qrCode(qr, "The link as a QR code"), copyable("Link", link)]);
}
