-- Both set: the target follows the advice, within these bounds.
ALTER TABLE pools
    ADD auto_min bigint,
    ADD auto_max bigint,
    ADD CHECK ((auto_min IS NULL) = (auto_max IS NULL) AND auto_min <= auto_max);

-- Challenges and passes sealed with the key before are live for a lifetime after this.
ALTER TABLE deployment ADD key_changed_at timestamptz;

-- What each pool did in each minute.
CREATE TABLE history (
    pool_id bigint NOT NULL REFERENCES pools ON DELETE CASCADE,
    minute timestamptz NOT NULL,
    handed bigint NOT NULL DEFAULT 0,
    missed bigint NOT NULL DEFAULT 0,
    -- Each node's busiest second, added up: a minute's total hides a burst.
    peak bigint NOT NULL DEFAULT 0,
    passed bigint NOT NULL DEFAULT 0,
    failed bigint NOT NULL DEFAULT 0,
    rendered bigint NOT NULL DEFAULT 0,
    -- The lowest level seen.
    ready bigint,
    PRIMARY KEY (minute, pool_id)
) WITH (fillfactor = 90);

-- What one entry takes, as an average of the latest ones.
CREATE TABLE costs (
    pool_id bigint PRIMARY KEY REFERENCES pools ON DELETE CASCADE,
    revision integer NOT NULL,
    entries bigint NOT NULL,
    -- On a rendering thread, with the time that it waited for a core.
    seconds double precision NOT NULL,
    cpu_seconds double precision NOT NULL,
    bytes double precision NOT NULL
);

-- Every running `serve`, as it last described itself.
CREATE TABLE processes (
    id bigint PRIMARY KEY,
    host text NOT NULL,
    role text NOT NULL,
    version text NOT NULL,
    key_ids integer[] NOT NULL,
    -- How far its clock is ahead of the database's.
    clock_ahead_seconds double precision NOT NULL,
    -- Rendering threads: 0 for an API node.
    threads integer NOT NULL,
    -- Why it fills only pools that are running low.
    resting text,
    -- Why its packs are not reaching the buffer.
    failure text,
    seen_at timestamptz NOT NULL DEFAULT now()
);

-- A restore gives every site a new id.
ALTER TABLE site_pools
    DROP CONSTRAINT site_pools_site_id_fkey,
    ADD FOREIGN KEY (site_id) REFERENCES sites ON DELETE CASCADE ON UPDATE CASCADE;
