// Each language has every message of the app and of the service, with the same blanks, and no others.

import assert from "node:assert/strict";
import { readFileSync, readdirSync } from "node:fs";
import { test } from "node:test";

const ROOT = new URL("../../", import.meta.url);
const LITERAL = String.raw`"((?:[^"\\]|\\[^])*)"`;

function filesIn(folder, extension) {
  const names = readdirSync(new URL(folder, ROOT), { recursive: true }).filter((name) => name.endsWith(extension));
  return names.map((name) => ({ name, text: readFileSync(new URL(folder + name, ROOT), "utf8") }));
}

/** The last literal of each call that starts so. A call without its literals is a failure. */
function messagesIn(files, start, before) {
  return files.flatMap(({ name, text }) => {
    const code = text.replace(/^\s*(\/\/|\*|export function (t|plural)\().*$/gm, "");
    const calls = [...code.matchAll(new RegExp(`${start}(?:\\s*${before}\\s*${LITERAL})?`, "g"))];
    assert.ok(
      calls.every((call) => call.at(-1) !== undefined),
      `a message in ${name} is no literal`,
    );
    return calls.map((call) => JSON.parse(`"${call.at(-1).replace(/\\\n\s*/g, "")}"`));
  });
}

const app = filesIn("web/public/", ".js");
const plurals = messagesIn(app, String.raw`\bplural\(`, `${LITERAL},`);
const used = new Set([
  ...plurals,
  ...messagesIn(app, String.raw`\bt\(`, ""),
  ...messagesIn(filesIn("src/", ".rs"), String.raw`\bsay!\(`, String.raw`[\w.]+,`),
]);
const catalogues = filesIn("web/public/locales/", ".json");
const blanksIn = (text) => [...new Set(text.match(/\{\w+\}/g))].sort();

test("the five languages are there, and the search for messages finds those of each kind", () => {
  for (const tag of ["fr", "de", "es", "ar"])
    assert.ok(
      catalogues.some(({ name }) => name === `${tag}.json`),
      tag,
    );
  for (const message of ["Get started", "{count} unread items", "Sign in to Tidings"])
    assert.ok(used.has(message), message);
});

for (const { name, text } of catalogues) {
  test(`${name} is complete`, () => {
    const { messages } = JSON.parse(text);
    assert.deepEqual(
      [...used].filter((english) => !messages[english]),
      [],
      "it lacks these",
    );
    assert.deepEqual(
      Object.keys(messages).filter((english) => !used.has(english)),
      [],
      "nothing uses these",
    );

    const { pluralCategories } = new Intl.PluralRules(name.replace(".json", "")).resolvedOptions();
    for (const [english, message] of Object.entries(messages)) {
      const isPlural = plurals.includes(english);
      assert.deepEqual(blanksIn(isPlural ? message.other : message), blanksIn(english), english);
      if (!isPlural) continue;
      // A form for one or two may spell its number out.
      for (const [form, text] of Object.entries(message))
        assert.ok(pluralCategories.includes(form) && blanksIn(text).every((blank) => blank === "{count}"), english);
    }
  });
}
