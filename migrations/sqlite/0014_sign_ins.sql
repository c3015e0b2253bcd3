-- The code in the latest sign-in mail, until it is used, and when it stops working.
ALTER TABLE emails ADD COLUMN sign_in_code TEXT;
ALTER TABLE emails ADD COLUMN sign_in_until INTEGER;
CREATE INDEX emails_by_sign_in_code ON emails (sign_in_code) WHERE sign_in_code IS NOT NULL;
