-- Times are milliseconds since 1970. Every column is BIGINT, TEXT or BOOLEAN, the same on both databases.

CREATE TABLE settings (
    name  TEXT PRIMARY KEY,
    value TEXT NOT NULL
);

-- One row. Documents and profile revisions take their ids from it, and hold its lock until they commit,
-- so ids are in commit order.
CREATE TABLE clock (
    id   BIGINT PRIMARY KEY,
    tick BIGINT NOT NULL
);
INSERT INTO clock VALUES (1, 0);

CREATE TABLE subscribers (
    id             BIGINT PRIMARY KEY,
    created        BIGINT NOT NULL,
    suspended      BOOLEAN NOT NULL,
    time_zone      TEXT,
    quiet_start    BIGINT, -- minutes after midnight
    quiet_end      BIGINT,
    webhook_secret TEXT NOT NULL
);

CREATE TABLE tokens (
    id         BIGINT PRIMARY KEY,
    hash       TEXT NOT NULL UNIQUE,
    role       TEXT NOT NULL,
    subscriber BIGINT REFERENCES subscribers ON DELETE CASCADE,
    sources    TEXT NOT NULL, -- a JSON list
    label      TEXT NOT NULL,
    created    BIGINT NOT NULL
);
CREATE INDEX tokens_by_subscriber ON tokens (subscriber);

CREATE TABLE devices (
    id         BIGINT PRIMARY KEY,
    subscriber BIGINT NOT NULL REFERENCES subscribers ON DELETE CASCADE,
    endpoint   TEXT NOT NULL,
    p256dh     TEXT NOT NULL,
    auth       TEXT NOT NULL,
    label      TEXT NOT NULL,
    created    BIGINT NOT NULL,
    UNIQUE (subscriber, endpoint)
);

CREATE TABLE emails (
    subscriber        BIGINT NOT NULL REFERENCES subscribers ON DELETE CASCADE,
    address           TEXT NOT NULL,
    state             TEXT NOT NULL, -- pending, confirmed or unsubscribed
    confirm_token     TEXT NOT NULL UNIQUE,
    unsubscribe_token TEXT NOT NULL UNIQUE,
    PRIMARY KEY (subscriber, address)
);

-- Confirmation mails, by a hash of the address, which outlives the subscriber who asked for them.
CREATE TABLE confirmations (
    address_hash TEXT PRIMARY KEY,
    since        BIGINT NOT NULL,
    count        BIGINT NOT NULL
);

-- Webhooks that answered 410.
CREATE TABLE gone_webhooks (
    subscriber BIGINT NOT NULL REFERENCES subscribers ON DELETE CASCADE,
    url        TEXT NOT NULL,
    PRIMARY KEY (subscriber, url)
);

CREATE TABLE profiles (
    id         BIGINT PRIMARY KEY,
    subscriber BIGINT NOT NULL REFERENCES subscribers ON DELETE CASCADE,
    revision   BIGINT NOT NULL,
    name       TEXT,
    paused     BOOLEAN NOT NULL,
    created    BIGINT NOT NULL,
    updated    BIGINT NOT NULL,
    problem    TEXT
);
CREATE INDEX profiles_by_subscriber ON profiles (subscriber, id);

-- The log of profile changes. A revision sees the documents with id < document < until.
-- A deleted profile's revisions stay a while without their text, so that every node learns of their end.
CREATE TABLE revisions (
    id         BIGINT PRIMARY KEY,
    until      BIGINT,
    ended      BIGINT,
    slice      BIGINT NOT NULL, -- the subscriber's virtual partition
    profile    BIGINT NOT NULL,
    subscriber BIGINT NOT NULL,
    routing    TEXT NOT NULL,   -- JSON: schedule, destinations, urgency
    xml        TEXT NOT NULL
);
CREATE INDEX revisions_by_profile ON revisions (profile);
CREATE INDEX revisions_by_end ON revisions (until) WHERE until IS NOT NULL;

CREATE TABLE sources (
    id            BIGINT PRIMARY KEY,
    name          TEXT NOT NULL UNIQUE,
    created       BIGINT NOT NULL,
    settings      TEXT NOT NULL, -- JSON
    version       BIGINT,        -- the current version
    latest        BIGINT,        -- the latest document, version or event
    last_success  BIGINT,
    last_error    TEXT,
    last_error_at BIGINT,
    repairs       TEXT NOT NULL, -- a JSON list
    next_poll     BIGINT,
    poll_lease    BIGINT NOT NULL,
    poll_state    TEXT NOT NULL  -- JSON: validators, failures, the URL after permanent redirects
);

-- The entries of an index feed whose documents are followed.
CREATE TABLE links (
    source   BIGINT NOT NULL REFERENCES sources ON DELETE CASCADE,
    hash     TEXT NOT NULL,
    url      TEXT NOT NULL,
    done     BOOLEAN NOT NULL,
    attempts BIGINT NOT NULL,
    place    BIGINT NOT NULL, -- the order in which they are fetched
    listed   BIGINT NOT NULL, -- the latest version that has it
    due      BIGINT NOT NULL, -- the earliest time for its next attempt
    PRIMARY KEY (source, hash)
);

CREATE TABLE documents (
    id              BIGINT PRIMARY KEY,
    source          BIGINT NOT NULL,
    source_name     TEXT NOT NULL,
    is_version      BOOLEAN NOT NULL,
    previous        BIGINT,
    remember        BOOLEAN NOT NULL,
    created         BIGINT NOT NULL,
    bytes           BIGINT NOT NULL,
    idempotency_key TEXT,
    warnings        TEXT NOT NULL, -- a JSON list
    body            TEXT NOT NULL  -- decoded and repaired
);
CREATE INDEX documents_by_source ON documents (source, is_version, id);
CREATE INDEX documents_by_age ON documents (created);
CREATE UNIQUE INDEX documents_by_key ON documents (source, idempotency_key) WHERE idempotency_key IS NOT NULL;

-- The virtual partitions, low <= slice < high, for which a document is still to be matched.
CREATE TABLE work (
    document  BIGINT NOT NULL,
    low       BIGINT NOT NULL,
    high      BIGINT NOT NULL,
    announced BOOLEAN NOT NULL,
    PRIMARY KEY (document, low)
);

-- Fragments, stored once for all the inbox items that have them.
CREATE TABLE contents (
    id        BIGINT PRIMARY KEY,
    document  BIGINT NOT NULL,
    source    TEXT NOT NULL,
    created   BIGINT NOT NULL,
    omitted   BIGINT NOT NULL,
    fragments TEXT NOT NULL -- a JSON list
);
CREATE INDEX contents_by_document ON contents (document);

CREATE TABLE inbox (
    document   BIGINT NOT NULL,
    profile    BIGINT NOT NULL,
    subscriber BIGINT NOT NULL REFERENCES subscribers ON DELETE CASCADE,
    content    BIGINT NOT NULL,
    PRIMARY KEY (document, profile)
);
CREATE INDEX inbox_by_subscriber ON inbox (subscriber, document, profile);

CREATE TABLE remembered (
    profile  BIGINT NOT NULL REFERENCES profiles ON DELETE CASCADE,
    key_hash TEXT NOT NULL,
    document BIGINT NOT NULL,
    PRIMARY KEY (profile, key_hash)
);
CREATE INDEX remembered_by_document ON remembered (document);

-- Inbox items that wait for a digest.
CREATE TABLE held (
    profile    BIGINT NOT NULL REFERENCES profiles ON DELETE CASCADE,
    document   BIGINT NOT NULL,
    subscriber BIGINT NOT NULL,
    content    BIGINT NOT NULL,
    fragments  BIGINT NOT NULL,
    due        BIGINT NOT NULL,
    scheduled  BOOLEAN NOT NULL, -- by the profile's <Every>, not by quiet hours or the flood brake
    PRIMARY KEY (profile, document)
);
CREATE INDEX held_by_due ON held (due, subscriber);

-- The outbox.
CREATE TABLE deliveries (
    id         BIGINT PRIMARY KEY,
    subscriber BIGINT NOT NULL REFERENCES subscribers ON DELETE CASCADE,
    address    TEXT NOT NULL,   -- JSON
    host       TEXT NOT NULL,
    cargo      TEXT NOT NULL,   -- JSON: what to send
    urgent     BOOLEAN NOT NULL,
    state      TEXT NOT NULL,   -- pending, sent, skipped or failed
    due        BIGINT NOT NULL, -- the next attempt, or while it is leased the lease's end
    leased     BOOLEAN NOT NULL,
    attempts   BIGINT NOT NULL,
    reason     TEXT,
    created    BIGINT NOT NULL
);
CREATE INDEX deliveries_pending ON deliveries (urgent, due, id) WHERE state = 'pending';
CREATE INDEX deliveries_failed ON deliveries (id) WHERE state = 'failed';
CREATE INDEX deliveries_by_subscriber ON deliveries (subscriber, id);

CREATE TABLE nodes (
    id       BIGINT PRIMARY KEY,
    address  TEXT NOT NULL,
    shard    BIGINT NOT NULL,
    shards   BIGINT NOT NULL,
    profiles BIGINT NOT NULL,
    memory   BIGINT NOT NULL,
    seen     BIGINT NOT NULL
);
