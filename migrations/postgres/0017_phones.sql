-- Phone numbers for SMS, each confirmed for one subscriber.
CREATE TABLE phones (
    subscriber BIGINT NOT NULL REFERENCES subscribers ON DELETE CASCADE,
    number     TEXT NOT NULL,
    state      TEXT NOT NULL,
    code       TEXT,             -- the latest, until it is used
    code_until BIGINT NOT NULL,
    guesses    BIGINT NOT NULL, -- at that code
    PRIMARY KEY (subscriber, number)
);
CREATE INDEX phones_by_number ON phones (number);
