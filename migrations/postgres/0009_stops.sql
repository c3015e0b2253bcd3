-- How often in a row a profile has been stopped for what it cost.
CREATE TABLE stops (
    profile    BIGINT PRIMARY KEY REFERENCES profiles ON DELETE CASCADE,
    subscriber BIGINT NOT NULL,
    revision   BIGINT NOT NULL,
    document   BIGINT NOT NULL, -- the latest
    stopped    BIGINT NOT NULL, -- when
    stops      BIGINT NOT NULL
);

-- The documents that could not be matched for every profile, until they are replayed.
CREATE TABLE faults (
    document BIGINT PRIMARY KEY REFERENCES documents ON DELETE CASCADE,
    reason   TEXT NOT NULL
);
