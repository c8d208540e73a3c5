-- An imported picture that waits for the operator's review.
ALTER TYPE picture_state ADD VALUE 'pending';

-- The rotation's schedule and limits, as an object with those that the operator has saved.
ALTER TABLE library ADD rotation jsonb NOT NULL DEFAULT '{}';

-- Who changed what. It names no secret, label or file.
CREATE TABLE changes (
    id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    at timestamptz NOT NULL DEFAULT clock_timestamp(),
    operator text NOT NULL,
    via text NOT NULL,
    action text NOT NULL,
    subject text NOT NULL,
    detail jsonb NOT NULL
);

-- What each site's visitors did, as counts alone. Minutes are later merged into hours, and hours into days.
CREATE TABLE site_counts (
    site_id bigint NOT NULL REFERENCES sites ON DELETE CASCADE ON UPDATE CASCADE,
    since timestamptz NOT NULL,
    minutes integer NOT NULL,
    name text NOT NULL,
    count bigint NOT NULL,
    PRIMARY KEY (site_id, since, minutes, name)
) WITH (fillfactor = 70);

CREATE INDEX site_counts_by_age ON site_counts (minutes, since);
