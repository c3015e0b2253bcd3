-- Most deliveries are of one item, to one device. Those have numbers here, and '' in place of that JSON.
ALTER TABLE deliveries ADD COLUMN device BIGINT;
ALTER TABLE deliveries ADD COLUMN profile BIGINT;
ALTER TABLE deliveries ADD COLUMN content BIGINT;
