CREATE TYPE challenge_mode AS ENUM ('puzzle', 'managed', 'invisible');

-- A site with no row here is in puzzle mode, with no rules.
CREATE TABLE site_policies (
    site_id bigint PRIMARY KEY REFERENCES sites ON DELETE CASCADE ON UPDATE CASCADE,
    challenge_mode challenge_mode NOT NULL,
    -- It is not in `site_pools`, so that a node of format 1 serves the site's puzzles alone.
    work_pool_id bigint REFERENCES pools ON DELETE SET NULL,
    -- Null: on, unless the mode is puzzle.
    long_work boolean,
    -- The operator's file, as it was written.
    rules text
);

CREATE TRIGGER site_policies_changed AFTER INSERT OR UPDATE OR DELETE ON site_policies
    FOR EACH STATEMENT EXECUTE FUNCTION announce_change();

-- What each API node has lately added to the meters, for the others to read. Clients appear only as
-- keyed hashes. Losing it merely gives allowances back, so it is kept out of the write-ahead log.
CREATE UNLOGGED TABLE count_changes (
    node bigint NOT NULL,
    sequence bigint NOT NULL,
    at timestamptz NOT NULL DEFAULT now(),
    changes bytea NOT NULL
) WITH (autovacuum_vacuum_scale_factor = 0.05);

ALTER TABLE count_changes ALTER changes SET STORAGE EXTERNAL;
CREATE INDEX count_changes_by_time ON count_changes (at);

-- How much work a site's visitors usually finish, which a surge is measured against.
CREATE TABLE usual_rates (
    site_id bigint PRIMARY KEY REFERENCES sites ON DELETE CASCADE ON UPDATE CASCADE,
    per_minute double precision NOT NULL,
    -- How much traffic the rate rests on.
    learned_seconds double precision NOT NULL,
    updated_at timestamptz NOT NULL DEFAULT now()
) WITH (fillfactor = 50);

-- What was decided in the last hour and why, five minutes to a row.
CREATE TABLE decisions (
    since timestamptz NOT NULL,
    site_id bigint NOT NULL REFERENCES sites ON DELETE CASCADE ON UPDATE CASCADE,
    decision text NOT NULL,
    reason text NOT NULL,
    count bigint NOT NULL,
    PRIMARY KEY (since, site_id, decision, reason)
) WITH (fillfactor = 70);
