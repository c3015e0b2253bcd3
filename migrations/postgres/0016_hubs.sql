-- A source's subscription at a WebSub hub.
CREATE TABLE hubs (
    source   BIGINT PRIMARY KEY REFERENCES sources ON DELETE CASCADE,
    callback TEXT NOT NULL UNIQUE, -- the last part of the URL that the hub calls
    state    TEXT NOT NULL         -- JSON: the hub, the topic, the secret and the lease
);
