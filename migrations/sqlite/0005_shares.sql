-- How many times the usual shares an admin has given them. NULL is once.
ALTER TABLE subscribers ADD COLUMN share INTEGER;

CREATE INDEX subscribers_suspended ON subscribers (id) WHERE suspended;
