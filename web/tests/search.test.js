// How a typed list of words is parted.

import assert from "node:assert/strict";
import { test } from "node:test";
import { termsIn } from "../public/app/builder/search.js";

test("commas and “or” part terms, but a word that only looks like “or” stays", () => {
  const cases = {
    "tram, bus, or cycle lane": ["tram", "bus", "cycle lane"],
    "Hagel oder Sturm": ["Hagel", "Sturm"],
    "Elbe, Oder": ["Elbe", "Oder"],
    "Hochwasser Oder Neiße": ["Hochwasser Oder Neiße"],
    "argent, or": ["argent", "or"],
    "type O blood": ["type O blood"],
    "“trick or treat” or ghosts": ["trick or treat", "ghosts"],
    '5" pipe, flood': ["5  pipe", "flood"],
  };
  for (const [typed, terms] of Object.entries(cases)) assert.deepEqual(termsIn(typed), terms);
});
