// From inbox items to what a person sees: one story for each thread, as it stands now.

/** @import { News, NewsCard } from "../../../types.js" */

/** @typedef {{card: NewsCard, item: News}} Telling */
/**
 * @typedef {object} Story
 * @property {News} item Its latest that was worth a notification, or else its latest.
 * @property {string} [thread]
 * @property {Telling[]} standing What is still the last word. One hazard may have ended while another goes on.
 * @property {Telling[]} past The newest first.
 * @property {boolean} isTold Whether any of it was worth a notification.
 */

/** @param {Telling} telling */
const isTold = ({ card }) => !card.reason;
/** @param {Telling} telling */
const counts = ({ card }) => !card.reason || card.reason === "unchanged";
/** @param {Telling} telling */
const isOver = ({ card }) => card.kind === "end" || hasExpired(card);

/** @param {NewsCard} card */
export function hasExpired({ kind, expires }) {
  return kind === "expired" || (kind !== "end" && Date.parse(expires ?? "") <= Date.now());
}

/**
 * A bulletin that reads as the one before is no update to a person.
 * @param {NewsCard} card
 * @param {Story} story
 */
export function isUpdated(card, { past }) {
  /** @param {NewsCard} card */
  const isToldUpdate = ({ kind, reason }) => kind === "update" && !reason;
  return (
    card.replaced ||
    isToldUpdate(card) ||
    (card.kind === "update" && past.some((earlier) => isToldUpdate(earlier.card)))
  );
}

/**
 * @param {string} thread
 * @param {Telling[]} tellings The newest first.
 * @returns {Story}
 */
function threadStory(thread, tellings) {
  /**
   * @param {Telling} telling
   * @param {number} index
   */
  const isLastWord = ({ card, item }, index) =>
    !tellings
      .slice(0, index)
      .some((later) => later.item !== item && later.card.replaces.some((hazard) => card.about.includes(hazard)));
  const lastWords = tellings.filter(isLastWord);
  // A test, or an end for somewhere else, does not stand beside a warning.
  const standing = lastWords.some(counts)
    ? lastWords.filter(counts)
    : lastWords.filter(({ item }) => item === lastWords[0].item);
  standing.sort((a, b) => Number(isOver(a)) - Number(isOver(b)));

  const { item } = tellings.find(isTold) ?? tellings[0];
  const past = tellings.filter((telling) => !standing.includes(telling));
  return { item, thread, standing, past, isTold: tellings.some(isTold) };
}

/**
 * @param {News[]} items The newest first, as are the stories.
 * @returns {Story[]}
 */
export function storiesOf(items) {
  /** @type {Map<string, {thread: string, tellings: Telling[]}>} */
  const threads = new Map();
  const stories = [];
  for (const item of items) {
    const standing = [];
    for (const card of item.cards) {
      if (!card.thread) {
        standing.push({ card, item });
        continue;
      }
      // A storm may be over at home, and not at work.
      const key = `${item.profile} ${card.thread}`;
      if (!threads.has(key)) threads.set(key, { thread: card.thread, tellings: [] });
      threads.get(key)?.tellings.push({ card, item });
    }
    if (standing.length > 0 || item.cards.length === 0)
      stories.push({ item, standing, past: [], isTold: item.cards.length === 0 || standing.some(isTold) });
  }

  const places = new Map(items.map((item, index) => [item, index]));
  const all = [...[...threads.values()].map(({ thread, tellings }) => threadStory(thread, tellings)), ...stories];
  return all.sort((a, b) => Number(places.get(a.item)) - Number(places.get(b.item)));
}
