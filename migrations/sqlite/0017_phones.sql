-- Phone numbers for SMS, each confirmed for one subscriber.
CREATE TABLE phones (
    subscriber INTEGER NOT NULL REFERENCES subscribers ON DELETE CASCADE,
    number     TEXT NOT NULL,
    state      TEXT NOT NULL,
    code       TEXT,             -- the latest, until it is used
    code_until INTEGER NOT NULL,
    guesses    INTEGER NOT NULL, -- at that code
    PRIMARY KEY (subscriber, number)
);
CREATE INDEX phones_by_number ON phones (number);
