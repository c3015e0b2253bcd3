-- Whether its severity made it urgent, though its profile is not.
ALTER TABLE held ADD COLUMN urgent BOOLEAN NOT NULL DEFAULT FALSE;
