-- Whether its severity made it urgent, though its profile is not.
ALTER TABLE held ADD COLUMN urgent BOOLEAN NOT NULL DEFAULT FALSE;

-- How often the flood brake has held its digest back.
ALTER TABLE held ADD COLUMN waits BIGINT NOT NULL DEFAULT 0;
