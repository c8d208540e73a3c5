-- Counts a pool without reading all of its packs. Nearly all of them are `ready`, and those are
-- tallied by triggers, so the count stays right while a node of the release before changes them.

-- Whether the sweeper last found it past 80% of its pool's maximum age.
ALTER TABLE packs ADD aged boolean NOT NULL DEFAULT false;

CREATE INDEX packs_by_age ON packs (pool_id, aged, created_at) WHERE state = 'ready';
CREATE INDEX packs_in_use ON packs (pool_id) WHERE state IN ('rendering', 'held');

-- The rows of one sort of pack add up to the entries left in them. A change adds a row, so that
-- nodes never wait for each other on a counter, and running processes merge the rows.
CREATE TABLE tallies (
    -- Only logical replication needs a key.
    id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    pool_id bigint NOT NULL,
    revision integer NOT NULL,
    entries integer NOT NULL,
    aged boolean NOT NULL,
    remaining bigint NOT NULL
) WITH (autovacuum_vacuum_scale_factor = 0, autovacuum_vacuum_threshold = 1000);

CREATE FUNCTION tally_pack() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    IF OLD.state = 'ready' AND OLD.pool_id IS NOT NULL THEN
        INSERT INTO tallies (pool_id, revision, entries, aged, remaining)
        VALUES (OLD.pool_id, OLD.revision, OLD.entries, OLD.aged, OLD.served - OLD.entries);
    END IF;
    IF NEW.state = 'ready' AND NEW.pool_id IS NOT NULL THEN
        INSERT INTO tallies (pool_id, revision, entries, aged, remaining)
        VALUES (NEW.pool_id, NEW.revision, NEW.entries, NEW.aged, NEW.entries - NEW.served);
    END IF;
    RETURN NULL;
END
$$;

CREATE TRIGGER packs_added AFTER INSERT ON packs
    FOR EACH ROW WHEN (NEW.state = 'ready') EXECUTE FUNCTION tally_pack();
CREATE TRIGGER packs_changed AFTER UPDATE ON packs
    FOR EACH ROW WHEN (OLD.state = 'ready' OR NEW.state = 'ready') EXECUTE FUNCTION tally_pack();
CREATE TRIGGER packs_deleted AFTER DELETE ON packs
    FOR EACH ROW WHEN (OLD.state = 'ready') EXECUTE FUNCTION tally_pack();

INSERT INTO tallies (pool_id, revision, entries, aged, remaining)
SELECT pool_id, revision, entries, aged, sum(entries - served) FROM packs
WHERE state = 'ready' AND pool_id IS NOT NULL GROUP BY 1, 2, 3, 4;

-- Sums to the same as the `usable` rows of `stock`, except that a ready pack stays `fresh` until
-- the sweeper has marked it as aged.
CREATE VIEW stock_counts AS
SELECT pools.id AS pool_id, pools.target, part.state, part.remaining,
       part.revision = pools.revision AND part.entries <= pools.target AND NOT part.aged AS fresh
FROM pools, LATERAL (
    SELECT 'ready'::pack_state AS state, revision, entries, aged, remaining
    FROM tallies WHERE pool_id = pools.id
    UNION ALL
    -- Those past the maximum age, which the sweeper has yet to discard, are taken off again.
    SELECT state, revision, entries, aged, served - entries FROM packs
    WHERE pool_id = pools.id AND state = 'ready' AND aged = ANY ('{false,true}')
        AND created_at <= now() - pools.max_age_seconds * interval '1 s'
    UNION ALL
    SELECT state, revision, entries, created_at <= now() - pools.max_age_seconds * interval '0.8 s', entries - served
    FROM packs
    WHERE pool_id = pools.id AND state IN ('rendering', 'held') AND lease_until > now()
        AND created_at > now() - pools.max_age_seconds * interval '1 s'
    -- Keeps the planner from turning the look-ups for each pool into a join with all packs.
    OFFSET 0
) AS part
WHERE pools.target > 0;
