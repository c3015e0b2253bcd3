-- The places that a subscriber has named.
CREATE TABLE places (
    id         INTEGER PRIMARY KEY,
    subscriber INTEGER NOT NULL REFERENCES subscribers ON DELETE CASCADE,
    place      TEXT NOT NULL -- JSON: its name, latitude and longitude
);
CREATE INDEX places_by_subscriber ON places (subscriber);
