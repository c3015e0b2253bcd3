// Choosing a place: here, a saved one, a town by its name, or coordinates.

import { everyPage } from "../../lib/api.js";
import { fill, h, icon } from "../../lib/dom.js";
import { FieldError, clearError, field, group, input, numberInput } from "../../lib/fields.js";
import { t } from "../../lib/language.js";
import { action, dialog, messageOf } from "../../lib/widgets.js";
import { api } from "../session.js";
import { townsNamed, whereabouts } from "./towns.js";

/** @import { Place, Town } from "../../../types.js" */
/** @typedef {Place | null | undefined} Choice Null is anywhere, and undefined is not chosen yet. */

const TYPING_PAUSE_MS = 200;
const LOCATING_MS = 15_000;

/** @returns {Promise<Place>} */
async function here() {
  /** @type {GeolocationPosition} */
  const { coords } = await new Promise((resolve, reject) => {
    const fail = () => reject(new Error(t("Your location is not available. Allow it for this site, or type a town.")));
    navigator.geolocation.getCurrentPosition(resolve, fail, { timeout: LOCATING_MS });
  });
  // To about a hundred metres, which is enough for any alert.
  const [lat, lon] = [coords.latitude, coords.longitude].map((degrees) => Number(degrees.toFixed(3)));
  const { items } = await api("GET", `/v1/towns?near=${lat},${lon}`).catch(() => ({ items: [] }));
  return { name: items[0]?.name ?? t("your place"), lat, lon };
}

/** @param {(place: Place) => void} choose */
function townSearch(choose) {
  const found = h("div", { class: "stack", "aria-live": "polite" });
  let timer = 0;
  /** @param {Town} town */
  const option = (town) => {
    const take = () => {
      box.value = "";
      found.replaceChildren();
      choose({ name: town.name, lat: town.lat, lon: town.lon });
    };
    const text = [h("bdi", {}, town.name), " ", h("bdi", { class: "soft" }, whereabouts(town))];
    return h("button", { type: "button", class: "option", click: take }, h("span", {}, text));
  };
  /** @param {string} text */
  const search = async (text) => {
    const reply = await townsNamed(text).catch((error) => error);
    if (box.value !== text) return;
    if (reply instanceof Error) return fill(found, h("p", { class: "error" }, messageOf(reply)));
    const none = h("p", {}, t("No town has this name. Try a larger one nearby, in Latin letters."));
    const credit = h("p", { class: "soft" }, t("Towns: {credit}", { credit: reply.credit }));
    return fill(found, reply.items.length > 0 ? reply.items.map(option) : none, credit);
  };
  const box = input({ type: "search", autocomplete: "off", maxlength: 50 }, (text) => {
    clearTimeout(timer);
    if (text.trim()) timer = setTimeout(search, TYPING_PAUSE_MS, text);
    else found.replaceChildren();
  });
  return { box, element: h("div", { class: "stack" }, field(t("Find a town"), box), found) };
}

/** @param {(place: Place) => void} choose */
function coordinates(choose) {
  /** @type {(number | null)[]} */
  const degrees = [null, null];
  const boxes = [0, 1].map((index) => numberInput(null, (number) => (degrees[index] = number)));
  const take = () => {
    const [lat, lon] = [90, 180].map((most, index) => {
      if (Math.abs(degrees[index] ?? NaN) <= most) return Number(degrees[index]);
      throw new FieldError(boxes[index], t("Write a number from {least} to {most}.", { least: -most, most }));
    });
    choose({ name: t("your place"), lat, lon });
  };
  const pair = h("div", { class: "pair" }, field(t("Latitude"), boxes[0]), field(t("Longitude"), boxes[1]));
  return h(
    "details",
    {},
    h("summary", {}, t("Type coordinates")),
    h("div", { class: "stack" }, pair, action(t("Use these"), take)),
  );
}

/**
 * @param {Place} place
 * @returns {Promise<Place | null>}
 */
async function askToSave(place) {
  const name = h("input", { value: place.name, maxlength: 100, dir: "auto" });
  let saved = null;
  const run = async () => {
    if (!name.value.trim()) throw new FieldError(name, t("Give it a name."));
    saved = await api("POST", "/v1/me/places", { ...place, name: name.value });
  };
  const hint = t("Such as Home. If you move it later, what you follow there moves too.");
  await dialog(t("Save this place"), field(t("Name"), name, hint), { label: t("Save"), run });
  return saved;
}

/**
 * @param {string} label
 * @param {Choice} first
 * @param {(place: Place | null) => void} onChange
 * @param {{anywhere?: boolean, saved?: boolean}} offers
 */
export function placePicker(label, first, onChange, { anywhere = false, saved: offersSaved = true } = {}) {
  let chosen = first;
  /** @type {Place[]} */
  let saved = [];
  /** @type {Promise<unknown>} */
  let locating = Promise.resolve();
  const others = h("span", { class: "contents" });
  const outcome = h("div", { class: "row wrap chosen", role: "status", tabindex: -1 });

  /** @param {Place | null} place */
  const choose = (place) => {
    chosen = place;
    clearError(element);
    draw();
    outcome.focus({ preventScroll: true });
    onChange(place);
  };
  const save = async () => {
    const place = chosen && (await askToSave(chosen));
    if (!place) return;
    saved.push(place);
    choose(place);
  };
  /**
   * @param {string} name
   * @param {Place | null} place
   */
  const chip = (name, place) => {
    const isChosen = place ? chosen?.id === place.id && chosen?.lat === place.lat : chosen === null;
    return h("button", { type: "button", "aria-pressed": String(isChosen), click: () => choose(place) }, name);
  };
  const draw = () => {
    fill(
      others,
      saved.map((place) => chip(place.name, place)),
      anywhere && chip(t("Anywhere"), null),
    );
    const saving = offersSaved && !chosen?.id && action(t("Save this place"), save, { class: "quiet" });
    fill(outcome, chosen && [h("strong", { class: "words" }, icon("place"), chosen.name), saving]);
  };
  const locate = () => (locating = here().then(choose, (error) => new FieldError(element, error.message).show()));

  const search = townSearch(choose);
  const chips = h("div", { class: "chips" }, action([icon("place"), t("Where I am")], locate), others);
  const element = group(label, h("div", { class: "stack" }, chips, search.element, outcome, coordinates(choose)));
  draw();
  // Without them, the other ways still work.
  if (offersSaved)
    everyPage(api, "/v1/me/places").then(
      (places) => ((saved = places), draw()),
      () => {},
    );

  /** It waits for a location that is being found. */
  const check = async () => {
    await locating;
    if (search.box.value.trim()) throw new FieldError(search.box, t("Tap one of the towns that were found."));
    if (chosen === undefined) throw new FieldError(element, t("Choose a place."));
  };
  return { element, check };
}
