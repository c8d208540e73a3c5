-- Nodes of format 1 read `pools`, `sites` and `processes` with prepared `SELECT *` statements, which
-- fail once a column is added. So what is new about those rows is in tables of its own.

-- When a node of format 1, whose tokens name no deployment, was last known to be running.
ALTER TABLE deployment ADD unbound_tokens_at timestamptz;
UPDATE deployment SET unbound_tokens_at = now();

CREATE FUNCTION note_unbound_tokens() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    UPDATE deployment SET unbound_tokens_at = now()
    WHERE unbound_tokens_at IS NULL OR unbound_tokens_at < now() - interval '10 s';
    RETURN NULL;
END
$$;

CREATE TRIGGER format_1_running AFTER INSERT OR UPDATE ON processes
    FOR EACH ROW WHEN (NEW.version = '0.1.0') EXECUTE FUNCTION note_unbound_tokens();

-- Names the object by which a node knows this deployment's store. A restore changes the
-- deployment's id, and so starts with no row.
CREATE TABLE store_markers (
    deployment text PRIMARY KEY,
    marker bigint NOT NULL
);

-- Changes to the pictures' counters, written in the transaction that causes them so that none is
-- lost. The sweeper applies a row once its pack is no longer being rendered.
CREATE TABLE pending_usage (
    pack_id bytea,
    pictures bigint[] NOT NULL,
    shown bigint[] NOT NULL,
    unseen bigint[] NOT NULL
);

-- How often each of a process's background jobs has panicked.
CREATE TABLE job_panics (
    process_id bigint NOT NULL REFERENCES processes ON DELETE CASCADE,
    job text NOT NULL,
    count bigint NOT NULL,
    PRIMARY KEY (process_id, job)
);

-- The demo's own pools, which show only the pictures that are built into the binary.
CREATE TABLE demo_pools (
    pool_id bigint PRIMARY KEY REFERENCES pools ON DELETE CASCADE
);

-- The demo's earlier pools may hold private pictures. It makes new ones when it starts.
DELETE FROM pools
WHERE name = 'demo-' || kind
    AND (SELECT bool_and(mode = 'demo') FROM site_pools JOIN sites ON sites.id = site_id WHERE pool_id = pools.id);
DELETE FROM site_pools WHERE site_id IN (SELECT id FROM sites WHERE mode = 'demo');
