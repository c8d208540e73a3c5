-- One row.
CREATE TABLE deployment (
    only_row boolean PRIMARY KEY DEFAULT true CHECK (only_row),
    -- Names this deployment's folder in the object store.
    id text NOT NULL,
    -- The master key that new values are sealed with.
    key_id integer NOT NULL,
    -- Moves whenever something that nodes keep in memory changes.
    version bigint NOT NULL DEFAULT 1
);

CREATE FUNCTION announce_change() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    UPDATE deployment SET version = version + 1;
    RETURN NULL;
END
$$;

CREATE TABLE pools (
    id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    name text NOT NULL UNIQUE,
    kind text NOT NULL,
    settings jsonb NOT NULL DEFAULT '{}',
    -- Moves when the kind or the settings do. Packs of an earlier revision are replaced.
    revision integer NOT NULL DEFAULT 1,
    target bigint NOT NULL CHECK (target >= 0),
    low_water_percent integer NOT NULL DEFAULT 25 CHECK (low_water_percent BETWEEN 0 AND 100),
    max_age_seconds bigint NOT NULL DEFAULT 604800 CHECK (max_age_seconds > 0),
    -- Why the worker cannot fill it, such as what the library lacks.
    problem text
);

CREATE TRIGGER pools_changed
    AFTER INSERT OR DELETE OR UPDATE OF kind, revision, target, low_water_percent ON pools
    FOR EACH STATEMENT EXECUTE FUNCTION announce_change();

CREATE TYPE site_mode AS ENUM ('live', 'demo', 'always-pass', 'always-fail');

CREATE TABLE sites (
    id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    name text NOT NULL UNIQUE,
    mode site_mode NOT NULL,
    sitekey text NOT NULL UNIQUE,
    -- SHA-256 is enough for secrets that are 256 random bits.
    secret_hash bytea NOT NULL,
    old_secret_hash bytea,
    old_secret_until timestamptz,
    hosts text[] NOT NULL,
    metered boolean NOT NULL,
    -- Both null: each kind's own default.
    rounds_needed smallint,
    rounds_total smallint,
    partial_credit boolean NOT NULL,
    CHECK ((rounds_needed IS NULL) = (rounds_total IS NULL))
);

CREATE UNIQUE INDEX one_demo_site ON sites (mode) WHERE mode = 'demo';

CREATE TRIGGER sites_changed AFTER INSERT OR UPDATE OR DELETE ON sites
    FOR EACH STATEMENT EXECUTE FUNCTION announce_change();

CREATE TABLE site_pools (
    site_id bigint NOT NULL REFERENCES sites ON DELETE CASCADE,
    pool_id bigint NOT NULL REFERENCES pools ON DELETE CASCADE,
    position integer NOT NULL,
    PRIMARY KEY (site_id, pool_id)
);

CREATE TRIGGER site_pools_changed AFTER INSERT OR UPDATE OR DELETE ON site_pools
    FOR EACH STATEMENT EXECUTE FUNCTION announce_change();

-- docs/buffer.md has the state diagram.
CREATE TYPE pack_state AS ENUM ('rendering', 'ready', 'held', 'done');

CREATE TABLE packs (
    id bytea PRIMARY KEY,
    pool_id bigint REFERENCES pools ON DELETE SET NULL,
    revision integer NOT NULL,
    state pack_state NOT NULL,
    entries integer NOT NULL,
    -- Entries before this one have been handed out, or passed over.
    served integer NOT NULL DEFAULT 0,
    -- Answer rows per entry, and the master key that they are indexed by.
    steps integer NOT NULL DEFAULT 0,
    key_id integer,
    bytes bigint NOT NULL DEFAULT 0,
    manifest bytea,
    -- Random for each claim, so that a late statement from an earlier claim matches nothing.
    claim bigint,
    lease_until timestamptz,
    -- How long after a hand-out the holder's challenges can still be live.
    challenge_seconds double precision NOT NULL DEFAULT 0,
    -- Its holder vanished, so nobody knows how many of its entries were shown.
    lost boolean NOT NULL DEFAULT false,
    keep_until timestamptz NOT NULL DEFAULT now(),
    created_at timestamptz NOT NULL DEFAULT now()
) WITH (fillfactor = 70, autovacuum_vacuum_scale_factor = 0.05);

-- Sealed bytes do not compress.
ALTER TABLE packs ALTER manifest SET STORAGE EXTERNAL;
CREATE INDEX packs_to_claim ON packs (pool_id, revision DESC, created_at) WHERE state = 'ready';
CREATE INDEX packs_to_sweep ON packs (keep_until) WHERE state = 'done';

-- The packs that are not finished. One that is not `fresh` is served only until the worker has
-- replaced it, which starts at 80% of the maximum age. One that is not `usable` is never served.
CREATE VIEW stock AS
SELECT packs.id, packs.pool_id, packs.revision, packs.state, packs.created_at, pools.target,
       packs.entries - packs.served AS remaining,
       packs.revision = pools.revision
           AND packs.entries <= pools.target
           AND packs.created_at > now() - pools.max_age_seconds * interval '0.8 s' AS fresh,
       pools.target > 0
           AND packs.created_at > now() - pools.max_age_seconds * interval '1 s' AS usable
FROM packs JOIN pools ON pools.id = packs.pool_id
WHERE packs.state = 'ready' OR (packs.state <> 'done' AND packs.lease_until > now());

-- Keyed by an HMAC of the pack, entry and step, so a row cannot be joined to its picture.
CREATE TABLE answers (
    key bytea PRIMARY KEY,
    sealed bytea NOT NULL
) WITH (autovacuum_vacuum_scale_factor = 0.05);

ALTER TABLE answers ALTER sealed SET STORAGE EXTERNAL;

-- Passes and proofs of work that have been used, until they would have expired anyway.
CREATE TABLE spent (
    expires_at timestamptz NOT NULL,
    id bytea NOT NULL,
    -- A hash of the verifier's idempotency key.
    retry_key bytea,
    PRIMARY KEY (expires_at, id)
) WITH (autovacuum_vacuum_scale_factor = 0.05);

-- How fast each API node is handing out, which tells workers whether the service is busy.
CREATE TABLE nodes (
    id bigint PRIMARY KEY,
    rate double precision NOT NULL,
    seen_at timestamptz NOT NULL DEFAULT now()
);
