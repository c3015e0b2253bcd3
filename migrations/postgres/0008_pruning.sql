-- That of the oldest item in it, so that pruning finds what it must spare. NULL if none or unknown.
ALTER TABLE deliveries ADD COLUMN document BIGINT;

-- Whether anybody still has a content, without reading all its document's items.
CREATE INDEX inbox_by_content ON inbox (content);

CREATE INDEX links_by_version ON links (listed);
CREATE INDEX confirmations_by_age ON confirmations (since);

-- An erased subscriber's contents of documents that were unfinished. They go once nobody else can get them.
CREATE TABLE leftovers (
    content BIGINT PRIMARY KEY
);
