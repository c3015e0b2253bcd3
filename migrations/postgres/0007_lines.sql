-- What a pending delivery waits behind: a host, its subscriber's share or its destination. 0 is nothing but its time.
ALTER TABLE deliveries ADD COLUMN line BIGINT NOT NULL DEFAULT 0;
-- When an admin last had it tried again. Its wait counts from then.
ALTER TABLE deliveries ADD COLUMN retried BIGINT;

DROP INDEX deliveries_pending;
CREATE INDEX deliveries_pending ON deliveries (line, urgent, due, id) WHERE state = 'pending';
