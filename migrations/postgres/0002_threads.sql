ALTER TABLE subscribers ADD COLUMN language TEXT;

-- A JSON list: what the fragments are to their person. NULL for a document of no known format.
ALTER TABLE contents ADD COLUMN notes TEXT;

-- What each record of a document meant when the document was logged.
CREATE TABLE verdicts (
    document BIGINT PRIMARY KEY REFERENCES documents ON DELETE CASCADE,
    records  TEXT NOT NULL  -- JSON
);

-- The messages about one alert or disruption, within a source.
CREATE TABLE threads (
    id       BIGINT PRIMARY KEY,
    source   BIGINT NOT NULL REFERENCES sources ON DELETE CASCADE,
    document BIGINT NOT NULL, -- its latest
    state    TEXT NOT NULL    -- JSON: what it warns of where, and what has ended
);
CREATE INDEX threads_by_document ON threads (document);
CREATE INDEX threads_by_source ON threads (source);

-- Hashes of identifiers and event codes.
CREATE TABLE thread_keys (
    source BIGINT NOT NULL,
    mark   BIGINT NOT NULL,
    thread BIGINT NOT NULL REFERENCES threads ON DELETE CASCADE,
    PRIMARY KEY (source, mark)
);
CREATE INDEX thread_keys_by_thread ON thread_keys (thread);

-- The items that a source remembers, under each hash that identifies one.
CREATE TABLE feed_items (
    source   BIGINT NOT NULL REFERENCES sources ON DELETE CASCADE,
    mark     BIGINT NOT NULL,
    item     BIGINT NOT NULL,
    content  BIGINT NOT NULL, -- a hash of what it last said
    document BIGINT,          -- the last that had it; NULL while the current version does
    PRIMARY KEY (source, mark)
);
CREATE INDEX feed_items_by_document ON feed_items (document, source);
