// A client of the REST API.

export class ApiError extends Error {
  /**
   * @param {number} status 0 if the service was not reached.
   * @param {{detail?: string, line?: number, column?: number}} problem
   */
  constructor(status, problem) {
    super(
      problem.detail ? problem.detail[0].toUpperCase() + problem.detail.slice(1) : `The service answered ${status}`,
    );
    this.status = status;
    this.line = problem.line;
    this.column = problem.column;
  }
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
      throw new ApiError(0, { detail: "The service cannot be reached. Check your connection." });
    });
    const json = await response.json().catch(() => null);
    if (response.status === 401 && sent === token()) onUnauthorized();
    if (!response.ok) throw new ApiError(response.status, json ?? {});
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
