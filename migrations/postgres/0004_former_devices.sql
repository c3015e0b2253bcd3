-- Devices that are gone but that a profile still names, so that they get their ids back when they register again.
CREATE TABLE former_devices (
    id            BIGINT PRIMARY KEY,
    subscriber    BIGINT NOT NULL REFERENCES subscribers ON DELETE CASCADE,
    endpoint_hash TEXT NOT NULL,
    key_hash      TEXT NOT NULL,
    label         TEXT NOT NULL,
    successor     BIGINT -- the id under which the same device is registered now
);
CREATE INDEX former_devices_by_subscriber ON former_devices (subscriber);
