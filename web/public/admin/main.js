// The admin page: signing in, and its sections.

import { client } from "../lib/api.js";
import { fill, find, h } from "../lib/dom.js";
import { FieldError, field } from "../lib/fields.js";
import { currentRoute, show } from "../lib/router.js";
import { action, messageOf } from "../lib/widgets.js";
import { deliveries } from "./deliveries.js";
import { groups } from "./groups.js";
import { overview } from "./overview.js";
import { recipes } from "./recipes/list.js";
import { reference } from "./reference.js";
import { setToken, token } from "./session.js";
import { sources } from "./sources/list.js";
import { subscribers } from "./people/list.js";
import { tokens } from "./tokens.js";

/** @type {[string, string, () => HTMLElement][]} */
const SECTIONS = [
  ["overview", "Overview", overview],
  ["groups", "Query groups", groups],
  ["sources", "Sources", sources],
  ["recipes", "Recipes", recipes],
  ["subscribers", "Subscribers", subscribers],
  ["deliveries", "Deliveries", deliveries],
  ["tokens", "Tokens", tokens],
  ["api", "API reference", reference],
];

function signIn() {
  const box = h("input", { type: "password", required: true, autocomplete: "current-password" });
  /** @param {SubmitEvent} event */
  const submit = async (event) => {
    event.preventDefault();
    try {
      await client(
        () => box.value.trim(),
        () => {},
      )("GET", "/v1/admin/shards");
      setToken(box.value.trim());
    } catch (error) {
      new FieldError(box, messageOf(error)).raise();
    }
  };
  const hint = "The first start printed it. “tidings token” issues another.";
  const logo = h("img", { src: "/icons/icon.svg", alt: "", width: 48, height: 48 });
  return h(
    "form",
    { class: "alone", submit },
    logo,
    h("h1", {}, "Tidings admin"),
    field("Admin token", box, hint),
    h("button", { class: "primary wide" }, "Sign in"),
  );
}

function route() {
  const [name, , view] = SECTIONS.find(([name]) => name === currentRoute()[0]) ?? SECTIONS[0];
  find("nav").hidden = !token();
  show(token() ? view() : signIn(), name);
}

fill(
  find("nav"),
  h("div", { class: "brand row" }, h("img", { src: "/icons/icon.svg", alt: "", width: 28, height: 28 }), "Tidings"),
  SECTIONS.map(([name, label]) => h("a", { href: `#/${name}` }, label)),
  action("Sign out", () => setToken(null), { class: "quiet" }),
);
addEventListener("hashchange", route);
route();
