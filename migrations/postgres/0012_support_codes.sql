-- A subscriber's support code is the lowest 40 bits of their id.
CREATE INDEX subscribers_by_code ON subscribers ((id & 1099511627775));

CREATE INDEX emails_by_address ON emails (address);
