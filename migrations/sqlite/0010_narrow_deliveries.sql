-- Most deliveries are of one item, to one device. Those have numbers here, and '' in place of that JSON.
ALTER TABLE deliveries ADD COLUMN device INTEGER;
ALTER TABLE deliveries ADD COLUMN profile INTEGER;
ALTER TABLE deliveries ADD COLUMN content INTEGER;

-- An index ends in the id anyway.
DROP INDEX deliveries_by_subscriber;
CREATE INDEX deliveries_by_subscriber ON deliveries (subscriber);
DROP INDEX deliveries_pending;
CREATE INDEX deliveries_pending ON deliveries (line, urgent, due) WHERE state = 'pending';
