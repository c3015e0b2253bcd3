-- The token with which it last registered. NULL if that is not known.
ALTER TABLE devices ADD COLUMN token INTEGER;
