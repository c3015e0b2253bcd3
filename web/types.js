// The API's JSON, as far as the app reads it. Only the type checker loads this file.

/**
 * @template T
 * @typedef {{items: T[], next: string | null}} List
 */
/** @typedef {{version: string, public_url: string, signup: boolean, email: boolean}} ServiceInfo */
/** @typedef {{start: string, end: string}} QuietHours */
/** @typedef {{address: string, state: "pending" | "confirmed" | "unsubscribed" | "bounced"}} Email */
/**
 * @typedef {{id: string, created: string, suspended: boolean, time_zone: string | null,
 *   share: number, language: string | null, quiet_hours: QuietHours | null, emails: Email[], webhook_secret: string}} Subscriber
 */
/** @typedef {{id: string, endpoint: string, label: string, created: string}} Device */
/** @typedef {{id: string, role: string, sources: string[], label: string, created: string}} Token */
/** @typedef {"new" | "update" | "end" | "test" | "expired"} Kind */
/** @typedef {{lines: {label: string, text: string}[], link: string | null, kind?: Kind, not_sent?: string}} Card */
/**
 * @typedef {{id: string, profile: string, name: string | null, source: string, created: string,
 *   fragments: string[], omitted: number, cards: Card[], kind?: Kind}} Item
 */
/**
 * @typedef {{id: string, kind: string, subject: string, title: string, text: string, created: string,
 *   open: boolean}} Notice
 */
/**
 * @typedef {{id: string, subscriber: string, name: string | null, profile: string, paused: boolean,
 *   schedule: string | null, next_digest: string | null, destinations: string[], urgent: boolean,
 *   problem: string | null}} Profile
 */
/**
 * @typedef {{source: string, is_event: boolean, title: string, body: string, count: number, cards: Card[],
 *   fragment_bytes: number, document_bytes: number}} Sample
 */
/** @typedef {{current: string[], warnings: string[], sample: Sample | null}} Preview */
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
 *   declared_url: string | null, event_urls: string[], alarm_seconds: number | null}} SourceDetail
 */
/** @typedef {"text" | "prose" | "number" | "comma_number" | "date" | "link" | "point" | "area"} FieldType */
/**
 * @typedef {{id: string, type: FieldType, optional: boolean, repeats: boolean, distinct: number,
 *   values: {value: string, count: number}[]}} Field
 */
/** @typedef {{path: string[], count: number, fields: Field[], key: string | null, show: string[]}} OutlineRecord */
/** @typedef {{format: string, records: OutlineRecord[]}} Outline */
/**
 * @typedef {{id: string, subscriber: string, channel: string, address: string, kind: string, state: string,
 *   attempts: number, reason: string | null, created: string}} Delivery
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
 *   pending_deliveries: number, failed_deliveries: number, groups: number, shards: Shard[], node: Counters}} Stats
 */

export {};
