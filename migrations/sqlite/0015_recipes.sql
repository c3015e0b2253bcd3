-- The operator's own recipes.
CREATE TABLE recipes (
    source     INTEGER NOT NULL REFERENCES sources ON DELETE CASCADE,
    id         TEXT NOT NULL,
    definition TEXT NOT NULL, -- JSON: its title, blanks and profile
    PRIMARY KEY (source, id)
);
