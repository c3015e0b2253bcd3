-- How often in a row a profile has been stopped for what it cost.
CREATE TABLE stops (
    profile    INTEGER PRIMARY KEY REFERENCES profiles ON DELETE CASCADE,
    subscriber INTEGER NOT NULL,
    revision   INTEGER NOT NULL,
    document   INTEGER NOT NULL, -- the latest
    stopped    INTEGER NOT NULL, -- when
    stops      INTEGER NOT NULL
);

-- The documents that could not be matched for every profile, until they are replayed.
CREATE TABLE faults (
    document INTEGER PRIMARY KEY REFERENCES documents ON DELETE CASCADE,
    reason   TEXT NOT NULL
);
