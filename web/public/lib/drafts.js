// What has been typed and not yet saved.

/**
 * What is typed on one screen, for as long as the tab is open. It is dropped if the stored profile changes meanwhile.
 * @template T
 * @param {string} route
 * @param {string} stored
 */
export function draftOf(route = location.hash, stored = "") {
  const key = `tidings.draft ${route}`;
  return {
    /** @returns {T | null} */
    read() {
      const draft = JSON.parse(sessionStorage.getItem(key) ?? "null");
      return draft?.stored === stored ? draft.value : null;
    },
    /** @param {T} value */
    write: (value) => sessionStorage.setItem(key, JSON.stringify({ stored, value })),
    drop: () => sessionStorage.removeItem(key),
  };
}
