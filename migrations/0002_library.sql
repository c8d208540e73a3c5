CREATE TABLE pictures (
    id bigint PRIMARY KEY
);

CREATE TABLE tags (
    key bytea PRIMARY KEY,
    sealed bytea NOT NULL
);
