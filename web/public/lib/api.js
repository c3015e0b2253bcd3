// A client of the REST API.

import { t } from "./language.js";

export class ApiError extends Error {
  /**
   * @param {number} status 0 if the service was not reached.
   * @param {{detail?: string, line?: number, column?: number, field?: string}} problem
   */
  constructor(status, { detail, line, column, field }) {
    super(detail ? detail[0].toUpperCase() + detail.slice(1) : gist(status));
    this.status = status;
    this.line = line;
    this.column = column;
    this.field = field;
  }
}

/**
 * What a status means, for those who do not read the service's English.
 * @param {number} status
 */
export function gist(status) {
  if (status === 0) return t("The service cannot be reached. Check your connection.");
  if (status === 403) return t("This is not allowed for you. Ask the operator.");
  if (status === 404) return t("It is no longer there.");
  if (status === 409) return t("You have reached a limit.");
  if (status === 429) return t("That was too much at once. Try again later.");
  return status < 500 ? t("The service did not accept this.") : t("The service has trouble. Try again in a moment.");
}

/**
 * @param {() => string | null} token
 * @param {() => void} onUnauthorized
 */
export function client(token, onUnauthorized) {
  /**
   * @param {string} method
   * @param {string} path
   * @param {unknown} [body] A string or a file goes as it is, and anything else as JSON.
   * @returns {Promise<any>} The reply's JSON, or null.
   */
  return async (method, path, body) => {
    const sent = token();
    const isRaw = body === undefined || typeof body === "string" || body instanceof Blob;
    const request = {
      method,
      body: isRaw ? body : JSON.stringify(body),
      headers: new Headers(sent ? { authorization: `Bearer ${sent}` } : {}),
    };
    const response = await fetch(path, request).catch(() => {
      throw new ApiError(0, {});
    });
    const json = await response.json().catch(() => null);
    if (response.status === 401 && sent === token()) onUnauthorized();
    if (!response.ok) throw new ApiError(response.status, json ?? {});
    // The connection may break while the body arrives.
    if (json === null && response.status === 200) throw new ApiError(0, {});
    return json;
  };
}

/**
 * Every page of a list.
 * @param {ReturnType<typeof client>} api
 * @param {string} path
 * @returns {Promise<any[]>}
 */
export async function everyPage(api, path) {
  const items = [];
  for (let after = ""; after !== null;) {
    const page = await api("GET", `${path}?limit=1000&after=${encodeURIComponent(after)}`);
    items.push(...page.items);
    after = page.next;
  }
  return items;
}
