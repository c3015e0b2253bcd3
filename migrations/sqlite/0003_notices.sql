-- What a subscriber is told when something that they rely on stops, and when it is back.
CREATE TABLE notices (
    id         INTEGER PRIMARY KEY,
    subscriber INTEGER NOT NULL REFERENCES subscribers ON DELETE CASCADE,
    topic      TEXT NOT NULL,    -- what has stopped
    thread     INTEGER NOT NULL, -- the id of the notice that said so
    is_open    BOOLEAN NOT NULL, -- whether it tells of a trouble that lasts
    trouble    TEXT NOT NULL,    -- JSON
    created    INTEGER NOT NULL
);
CREATE INDEX notices_by_subscriber ON notices (subscriber, id);
CREATE UNIQUE INDEX notices_open ON notices (topic, subscriber) WHERE is_open;

-- What is known of each source's troubles. It outlasts the source, since its followers do.
CREATE TABLE watches (
    source TEXT PRIMARY KEY,
    state  TEXT NOT NULL -- JSON
);
