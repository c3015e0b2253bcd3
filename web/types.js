// The API's JSON, as far as the app reads it. Only the type checker loads this file.

/**
 * @template T
 * @typedef {{items: T[], next: string | null}} List
 */
/**
 * @typedef {{version: string, public_url: string, signup: boolean, email: boolean, sms: boolean,
 *   sms_countries: string[]}} ServiceInfo
 */
/** @typedef {{start: string, end: string}} QuietHours */
/** @typedef {{address: string, state: "pending" | "confirmed" | "unsubscribed" | "bounced"}} Email */
/** @typedef {{number: string, state: "pending" | "confirmed" | "stopped", has_code: boolean}} Phone */
/**
 * @typedef {{id: string, support_code: string, created: string, suspended: boolean, time_zone: string | null,
 *   share: number, language: string | null, quiet_hours: QuietHours | null, emails: Email[], phones: Phone[],
 *   webhook_secret: string}} Subscriber
 */
/**
 * @typedef {{id: string, service: "web" | "fcm" | "apns", endpoint: string, label: string, token: string | null,
 *   created: string}} Device
 */
/** @typedef {{id: string, role: string, sources: string[], label: string, created: string, current?: boolean}} Token */
/** @typedef {"new" | "update" | "end" | "test" | "expired"} Kind */
/** @typedef {{lines: {label: string, text: string}[], link: string | null}} Card */
/** @typedef {{polygon?: number[][], circle?: {centre: number[], km: number}}} Shape */
/**
 * @typedef {Card & {kind: Kind, thread?: string, severity?: string, expires?: string, language?: string,
 *   not_sent?: string, reason: string | null, cancelled: boolean, replaced: boolean, about: string[],
 *   replaces: string[], details?: {instruction: string | null, shapes: Shape[]}}} NewsCard
 */
/**
 * @typedef {{id: string, profile: string, name: string | null, source: string, source_title: string | null,
 *   document: string, created: string, cards: NewsCard[], more: number, omitted: number}} News
 */
/** @typedef {{id?: string, name: string, lat: number, lon: number}} Place */
/** @typedef {{name: string, region: string, country: string, lat: number, lon: number}} Town */
/** @typedef {{name: string, kind: string, label: string, required: boolean, choices: string[], default?: any}} Blank */
/** @typedef {{id: string, title: string, own: boolean, blanks: Blank[]}} Recipe */
/** @typedef {{source: string, title: string | null, recipes: Omit<Recipe, "blanks">[]}} Offer */
/** @typedef {{id: string, title: string, blanks: Blank[], profile: string, link: string, qr: string[]}} OwnRecipe */
/**
 * @typedef {{id: string, created: string, is_event: boolean, bytes: number, headline: string | null,
 *   matched: number}} LoggedDocument
 */
/**
 * @typedef {{followers: number, last_news: null | LoggedDocument & {people: number, pushes_sent: number,
 *   pushes_pending: number, pushes_unsent: number, seconds_to_last_phone: number | null}}} Reach
 */
/**
 * @typedef {{id: string, kind: string, subject: string, title: string, text: string, created: string,
 *   open: boolean}} Notice
 */
/**
 * @typedef {{id: string, subscriber: string, name: string | null, profile: string, paused: boolean,
 *   schedule: string | null, next_digest: string | null, destinations: string[], urgent: boolean,
 *   snoozed_until: string | null, problem: string | null}} Profile
 */
/**
 * @typedef {{source: string, is_event: boolean, title: string, body: string, count: number, cards: Card[],
 *   fragment_bytes: number, document_bytes: number}} Sample
 */
/** @typedef {{current: string[], warnings: string[], hints: string[], sample: Sample | null}} Preview */
/**
 * @typedef {{ok: boolean, last_success: string | null, last_error: string | null, last_error_at: string | null,
 *   repairs: string[], event_urls: Omit<Health, "repairs" | "event_urls">[]}} Health
 */
/** @typedef {{count: number, without_shape: number, partly_shaped: number, missing: string[]}} Areas */
/**
 * @typedef {{name: string, title: string, polled: boolean, latest: string | null, health: Health,
 *   areas: Areas | null}} Source
 */
/**
 * @typedef {Source & {url: string | null, poll_seconds: number | null, headers: Record<string, string>,
 *   strict: boolean, follow_links: boolean, remember: boolean | null, next_poll: string | null,
 *   declared_url: string | null, event_urls: string[], alarm_seconds: number | null, hub: string | null,
 *   websub: boolean | null, subscription: HubSubscription | null}} SourceDetail
 */
/** @typedef {{hub: string, until: string | null, last_push: string | null, error: string | null}} HubSubscription */
/** @typedef {"text" | "prose" | "number" | "comma_number" | "date" | "link" | "point" | "area"} FieldType */
/**
 * @typedef {{id: string, type: FieldType, optional: boolean, repeats: boolean, distinct: number,
 *   values: {value: string, text: string, count: number}[]}} Field
 */
/** @typedef {{path: string[], count: number, fields: Field[], key: string | null, show: string[]}} OutlineRecord */
/** @typedef {{format: string, title: string | null, records: OutlineRecord[]}} Outline */
/**
 * @typedef {{id: string, subscriber: string, channel: string, address: string, kind: string, state: string,
 *   attempts: number, reason: string | null, next_attempt: string | null, created: string}} Delivery
 */
/** @typedef {{outcome: string, text: string, until: string | null, deliveries: Delivery[]}} Answer */
/**
 * @typedef {{format: string, title: string | null, records: number, recipes: string[], bytes: number,
 *   repairs: string[], moved_to: string | null}} UrlTrial
 */
/**
 * @typedef {{title: string | null, url: string, outcome: "added" | "known" | "refused",
 *   reason: string | null}} ImportedFeed
 */
/** @typedef {{parent: number | null, name: string, descendant: boolean, tests: string[]}} State */
/** @typedef {{id: string, syntax: string, profiles: number, rows: number, exact: boolean, states: State[]}} Group */
/**
 * @typedef {{shard: string, profiles: number, lag: number, lag_seconds: number, served: boolean,
 *   nodes: {address: string, memory_bytes: number}[]}} Shard
 */
/**
 * @typedef {{address: string, documents_matched: number, match_seconds: number, deliveries_sent: number}} Counters
 */
/**
 * @typedef {{subscribers: number, profiles: number, sources: number, unhealthy_sources: number, backlog: number,
 *   pending_deliveries: number, failed_deliveries: number, groups: number, shards: Shard[], node: Counters,
 *   complaints: {provider: string, detail: string, advice: string}[]}} Stats
 */

export {};
