SET statement_timeout = 0;
SET lock_timeout = 0;
SET idle_in_transaction_session_timeout = 0;
SET client_encoding = 'UTF8';
SET standard_conforming_strings = on;
SELECT pg_catalog.set_config('search_path', '', false);
SET check_function_bodies = false;
SET xmloption = content;
SET client_min_messages = warning;
SET row_security = off;
CREATE TYPE public.challenge_mode AS ENUM (
    'puzzle',
    'managed',
    'invisible'
);
CREATE TYPE public.pack_state AS ENUM (
    'rendering',
    'ready',
    'held',
    'done'
);
CREATE TYPE public.picture_presence AS ENUM (
    'importing',
    'present',
    'off',
    'removed'
);
CREATE TYPE public.picture_state AS ENUM (
    'reserve',
    'active',
    'retired',
    'blocked',
    'pending'
);
CREATE TYPE public.retirement AS ENUM (
    'exposure',
    'age',
    'confusing'
);
CREATE TYPE public.rotation_cause AS ENUM (
    'schedule',
    'command',
    'shortage'
);
CREATE TYPE public.site_mode AS ENUM (
    'live',
    'demo',
    'always-pass',
    'always-fail'
);
CREATE FUNCTION public.announce_change() RETURNS trigger
    LANGUAGE plpgsql
    AS $$
BEGIN
    UPDATE deployment SET version = version + 1;
    RETURN NULL;
END
$$;
CREATE FUNCTION public.note_unbound_tokens() RETURNS trigger
    LANGUAGE plpgsql
    AS $$
BEGIN
    UPDATE deployment SET unbound_tokens_at = now()
    WHERE unbound_tokens_at IS NULL OR unbound_tokens_at < now() - interval '10 s';
    RETURN NULL;
END
$$;
CREATE FUNCTION public.tally_pack() RETURNS trigger
    LANGUAGE plpgsql
    AS $$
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
SET default_tablespace = '';
SET default_table_access_method = heap;
CREATE TABLE public._sqlx_migrations (
    version bigint NOT NULL,
    description text NOT NULL,
    installed_on timestamp with time zone DEFAULT now() NOT NULL,
    success boolean NOT NULL,
    checksum bytea NOT NULL,
    execution_time bigint NOT NULL
);
CREATE TABLE public.answers (
    key bytea NOT NULL,
    sealed bytea NOT NULL
)
WITH (autovacuum_vacuum_scale_factor='0.05');
ALTER TABLE ONLY public.answers ALTER COLUMN sealed SET STORAGE EXTERNAL;
CREATE TABLE public.changes (
    id bigint NOT NULL,
    at timestamp with time zone DEFAULT clock_timestamp() NOT NULL,
    operator text NOT NULL,
    via text NOT NULL,
    action text NOT NULL,
    subject text NOT NULL,
    detail jsonb NOT NULL
);
ALTER TABLE public.changes ALTER COLUMN id ADD GENERATED ALWAYS AS IDENTITY (
    SEQUENCE NAME public.changes_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);
CREATE TABLE public.costs (
    pool_id bigint NOT NULL,
    revision integer NOT NULL,
    entries bigint NOT NULL,
    seconds double precision NOT NULL,
    cpu_seconds double precision NOT NULL,
    bytes double precision NOT NULL
);
CREATE UNLOGGED TABLE public.count_changes (
    node bigint NOT NULL,
    sequence bigint NOT NULL,
    at timestamp with time zone DEFAULT now() NOT NULL,
    changes bytea NOT NULL
)
WITH (autovacuum_vacuum_scale_factor='0.05');
ALTER TABLE ONLY public.count_changes ALTER COLUMN changes SET STORAGE EXTERNAL;
CREATE TABLE public.decisions (
    since timestamp with time zone NOT NULL,
    site_id bigint NOT NULL,
    decision text NOT NULL,
    reason text NOT NULL,
    count bigint NOT NULL
)
WITH (fillfactor='70');
CREATE TABLE public.demo_pools (
    pool_id bigint NOT NULL
);
CREATE TABLE public.deployment (
    only_row boolean DEFAULT true NOT NULL,
    id text NOT NULL,
    key_id integer NOT NULL,
    version bigint DEFAULT 1 NOT NULL,
    key_changed_at timestamp with time zone,
    unbound_tokens_at timestamp with time zone,
    CONSTRAINT deployment_only_row_check CHECK (only_row)
);
CREATE TABLE public.exposure_hours (
    hour timestamp with time zone NOT NULL,
    first_at timestamp with time zone DEFAULT now() NOT NULL,
    exposures bigint NOT NULL
);
CREATE TABLE public.history (
    pool_id bigint NOT NULL,
    minute timestamp with time zone NOT NULL,
    handed bigint DEFAULT 0 NOT NULL,
    missed bigint DEFAULT 0 NOT NULL,
    peak bigint DEFAULT 0 NOT NULL,
    passed bigint DEFAULT 0 NOT NULL,
    failed bigint DEFAULT 0 NOT NULL,
    rendered bigint DEFAULT 0 NOT NULL,
    ready bigint
)
WITH (fillfactor='90');
CREATE TABLE public.job_panics (
    process_id bigint NOT NULL,
    job text NOT NULL,
    count bigint NOT NULL
);
CREATE TABLE public.library (
    only_row boolean DEFAULT true NOT NULL,
    version bigint DEFAULT 1 NOT NULL,
    starter boolean DEFAULT true NOT NULL,
    starter_editions bigint[] DEFAULT '{}'::bigint[] NOT NULL,
    rotation jsonb DEFAULT '{}'::jsonb NOT NULL,
    CONSTRAINT library_only_row_check CHECK (only_row)
);
CREATE TABLE public.nodes (
    id bigint NOT NULL,
    rate double precision NOT NULL,
    seen_at timestamp with time zone DEFAULT now() NOT NULL
);
CREATE TABLE public.packs (
    id bytea NOT NULL,
    pool_id bigint,
    revision integer NOT NULL,
    state public.pack_state NOT NULL,
    entries integer NOT NULL,
    served integer DEFAULT 0 NOT NULL,
    steps integer DEFAULT 0 NOT NULL,
    key_id integer,
    bytes bigint DEFAULT 0 NOT NULL,
    manifest bytea,
    claim bigint,
    lease_until timestamp with time zone,
    challenge_seconds double precision DEFAULT 0 NOT NULL,
    lost boolean DEFAULT false NOT NULL,
    keep_until timestamp with time zone DEFAULT now() NOT NULL,
    created_at timestamp with time zone DEFAULT now() NOT NULL,
    aged boolean DEFAULT false NOT NULL
)
WITH (fillfactor='70', autovacuum_vacuum_scale_factor='0.05');
ALTER TABLE ONLY public.packs ALTER COLUMN manifest SET STORAGE EXTERNAL;
CREATE TABLE public.pending_usage (
    pack_id bytea,
    pictures bigint[] NOT NULL,
    shown bigint[] NOT NULL,
    unseen bigint[] NOT NULL
);
CREATE TABLE public.pictures (
    id bigint NOT NULL,
    presence public.picture_presence NOT NULL,
    state public.picture_state NOT NULL,
    since timestamp with time zone DEFAULT now() NOT NULL,
    reason public.retirement,
    starter boolean NOT NULL,
    stored boolean NOT NULL,
    key_id integer NOT NULL,
    revision integer DEFAULT 1 NOT NULL,
    exposures bigint DEFAULT 0 NOT NULL,
    booked bigint DEFAULT 0 NOT NULL,
    forgiven bigint DEFAULT 0 NOT NULL,
    ease smallint DEFAULT 0 NOT NULL,
    slips bigint DEFAULT 0 NOT NULL,
    exposures_when_eased bigint DEFAULT 0 NOT NULL
)
WITH (fillfactor='50');
CREATE TABLE public.pools (
    id bigint NOT NULL,
    name text NOT NULL,
    kind text NOT NULL,
    settings jsonb DEFAULT '{}'::jsonb NOT NULL,
    revision integer DEFAULT 1 NOT NULL,
    target bigint NOT NULL,
    low_water_percent integer DEFAULT 25 NOT NULL,
    max_age_seconds bigint DEFAULT 604800 NOT NULL,
    problem text,
    auto_min bigint,
    auto_max bigint,
    CONSTRAINT pools_check CHECK ((((auto_min IS NULL) = (auto_max IS NULL)) AND (auto_min <= auto_max))),
    CONSTRAINT pools_low_water_percent_check CHECK (((low_water_percent >= 0) AND (low_water_percent <= 100))),
    CONSTRAINT pools_max_age_seconds_check CHECK ((max_age_seconds > 0)),
    CONSTRAINT pools_target_check CHECK ((target >= 0))
);
ALTER TABLE public.pools ALTER COLUMN id ADD GENERATED ALWAYS AS IDENTITY (
    SEQUENCE NAME public.pools_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);
CREATE VIEW public.present_pictures AS
 SELECT pictures.id,
    pictures.presence,
    pictures.state,
    pictures.since,
    pictures.reason,
    pictures.starter,
    pictures.stored,
    pictures.key_id,
    pictures.revision,
    pictures.exposures,
    pictures.booked,
    pictures.forgiven,
    pictures.ease,
    pictures.slips,
    pictures.exposures_when_eased
   FROM public.pictures
  WHERE (pictures.presence = 'present'::public.picture_presence);
CREATE TABLE public.processes (
    id bigint NOT NULL,
    host text NOT NULL,
    role text NOT NULL,
    version text NOT NULL,
    key_ids integer[] NOT NULL,
    clock_ahead_seconds double precision NOT NULL,
    threads integer NOT NULL,
    resting text,
    failure text,
    seen_at timestamp with time zone DEFAULT now() NOT NULL
);
CREATE TABLE public.rotation_runs (
    id bigint NOT NULL,
    cause public.rotation_cause NOT NULL,
    started_at timestamp with time zone NOT NULL,
    finished_at timestamp with time zone DEFAULT clock_timestamp() NOT NULL,
    outcome jsonb NOT NULL
);
ALTER TABLE public.rotation_runs ALTER COLUMN id ADD GENERATED ALWAYS AS IDENTITY (
    SEQUENCE NAME public.rotation_runs_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);
CREATE TABLE public.rotation_schedules (
    schedule text NOT NULL,
    next_run timestamp with time zone NOT NULL
);
CREATE TABLE public.site_counts (
    site_id bigint NOT NULL,
    since timestamp with time zone NOT NULL,
    minutes integer NOT NULL,
    name text NOT NULL,
    count bigint NOT NULL
)
WITH (fillfactor='70');
CREATE TABLE public.site_policies (
    site_id bigint NOT NULL,
    challenge_mode public.challenge_mode NOT NULL,
    work_pool_id bigint,
    long_work boolean,
    rules text,
    guard jsonb DEFAULT '{}'::jsonb NOT NULL
);
CREATE TABLE public.site_pools (
    site_id bigint NOT NULL,
    pool_id bigint NOT NULL,
    "position" integer NOT NULL
);
CREATE TABLE public.sites (
    id bigint NOT NULL,
    name text NOT NULL,
    mode public.site_mode NOT NULL,
    sitekey text NOT NULL,
    secret_hash bytea NOT NULL,
    old_secret_hash bytea,
    old_secret_until timestamp with time zone,
    hosts text[] NOT NULL,
    metered boolean NOT NULL,
    rounds_needed smallint,
    rounds_total smallint,
    partial_credit boolean NOT NULL,
    CONSTRAINT sites_check CHECK (((rounds_needed IS NULL) = (rounds_total IS NULL)))
);
ALTER TABLE public.sites ALTER COLUMN id ADD GENERATED ALWAYS AS IDENTITY (
    SEQUENCE NAME public.sites_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);
CREATE TABLE public.spent (
    expires_at timestamp with time zone NOT NULL,
    id bytea NOT NULL,
    retry_key bytea
)
WITH (autovacuum_vacuum_scale_factor='0.05');
CREATE VIEW public.stock AS
 SELECT packs.id,
    packs.pool_id,
    packs.revision,
    packs.state,
    packs.created_at,
    pools.target,
    (packs.entries - packs.served) AS remaining,
    ((packs.revision = pools.revision) AND (packs.entries <= pools.target) AND (packs.created_at > (now() - ((pools.max_age_seconds)::double precision * '00:00:00.8'::interval)))) AS fresh,
    ((pools.target > 0) AND (packs.created_at > (now() - ((pools.max_age_seconds)::double precision * '00:00:01'::interval)))) AS usable
   FROM (public.packs
     JOIN public.pools ON ((pools.id = packs.pool_id)))
  WHERE ((packs.state = 'ready'::public.pack_state) OR ((packs.state <> 'done'::public.pack_state) AND (packs.lease_until > now())));
CREATE TABLE public.tallies (
    id bigint NOT NULL,
    pool_id bigint NOT NULL,
    revision integer NOT NULL,
    entries integer NOT NULL,
    aged boolean NOT NULL,
    remaining bigint NOT NULL
)
WITH (autovacuum_vacuum_scale_factor='0', autovacuum_vacuum_threshold='1000');
CREATE VIEW public.stock_counts AS
 SELECT pools.id AS pool_id,
    pools.target,
    part.state,
    part.remaining,
    ((part.revision = pools.revision) AND (part.entries <= pools.target) AND (NOT part.aged)) AS fresh
   FROM public.pools,
    LATERAL ( SELECT 'ready'::public.pack_state AS state,
            tallies.revision,
            tallies.entries,
            tallies.aged,
            tallies.remaining
           FROM public.tallies
          WHERE (tallies.pool_id = pools.id)
        UNION ALL
         SELECT packs.state,
            packs.revision,
            packs.entries,
            packs.aged,
            (packs.served - packs.entries)
           FROM public.packs
          WHERE ((packs.pool_id = pools.id) AND (packs.state = 'ready'::public.pack_state) AND (packs.aged = ANY ('{f,t}'::boolean[])) AND (packs.created_at <= (now() - ((pools.max_age_seconds)::double precision * '00:00:01'::interval))))
        UNION ALL
         SELECT packs.state,
            packs.revision,
            packs.entries,
            (packs.created_at <= (now() - ((pools.max_age_seconds)::double precision * '00:00:00.8'::interval))),
            (packs.entries - packs.served)
           FROM public.packs
          WHERE ((packs.pool_id = pools.id) AND (packs.state = ANY (ARRAY['rendering'::public.pack_state, 'held'::public.pack_state])) AND (packs.lease_until > now()) AND (packs.created_at > (now() - ((pools.max_age_seconds)::double precision * '00:00:01'::interval))))
 OFFSET 0) part
  WHERE (pools.target > 0);
CREATE TABLE public.store_markers (
    deployment text NOT NULL,
    marker bigint NOT NULL
);
CREATE TABLE public.tags (
    key bytea NOT NULL,
    sealed bytea NOT NULL
);
ALTER TABLE public.tallies ALTER COLUMN id ADD GENERATED ALWAYS AS IDENTITY (
    SEQUENCE NAME public.tallies_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);
CREATE TABLE public.usual_rates (
    site_id bigint NOT NULL,
    per_minute double precision NOT NULL,
    learned_seconds double precision NOT NULL,
    updated_at timestamp with time zone DEFAULT now() NOT NULL
)
WITH (fillfactor='50');
INSERT INTO public._sqlx_migrations VALUES (1, 'buffer', '2026-12-25 00:39:07.566517+00', true, '\x7182e4323b2b759ff85b9189bd91cb967df4bf3165af81dae6d8318456c0fdd23df08a393ba5f169dfa3fa93411221f2', 30680695);
INSERT INTO public._sqlx_migrations VALUES (2, 'library', '2026-12-25 00:39:07.611973+00', true, '\x488872e8ac13e98b92ba160680efc989286de279dc2a43b79bddcb2b2cc7eb0f6a1dd27d3a747583e653cd7e9f63a3d2', 9848883);
INSERT INTO public._sqlx_migrations VALUES (3, 'operations', '2026-12-25 00:39:07.625909+00', true, '\x7fa367c4020a70595d423adf93a6e47462a92021dfcc4049421c6f4aff06f3227033f62ae7565abe368ec57eb4243717', 5589834);
INSERT INTO public._sqlx_migrations VALUES (4, 'safeguards', '2026-12-25 00:39:07.63675+00', true, '\x62ec1bc382c06ca00a75b5d8558125b823481b6832695bd309073534b5ce575d3422b7d4c29ea90dee9fb279cbde5ed1', 7565019);
INSERT INTO public._sqlx_migrations VALUES (5, 'modes', '2026-12-25 00:39:07.647023+00', true, '\x506c4ab645b30fa24cbc3a5456f38a1763bdf9b2f431e17d039218415939b44d79bfdefc85506bdec530f87987e0b91f', 5870181);
INSERT INTO public._sqlx_migrations VALUES (6, 'stock tallies additive', '2026-12-25 00:39:07.65547+00', true, '\x70418eeb55db4e5fd4da5e6a7d5080972e161a09c7f298f8deae95f5ce01820e52c8173583f8865abe28a100c2e2e3aa', 6141389);
INSERT INTO public._sqlx_migrations VALUES (7, 'operators additive', '2026-12-25 00:39:07.664243+00', true, '\xaa3cf050acbdf3b4634a97c97686e1db0b61aa486b040c9111b539a7af2941589a4af82c3cc8b9aa50950322dcb0836c', 3950679);
INSERT INTO public._sqlx_migrations VALUES (8, 'guard additive', '2026-12-25 00:39:07.670887+00', true, '\x8d739b6bc80840c57a97e670c05ccd9be178512e5dcbbff63f20532c4ab51121f4066d2065c2b3ee39fdfebaf3680ea3', 785142);
INSERT INTO public.changes OVERRIDING SYSTEM VALUE VALUES (1, '2026-12-25 00:39:07.870425+00', 'root', 'command', 'pool.set', 'flip', '{"target": {"to": 0, "from": 1000}}');
INSERT INTO public.changes OVERRIDING SYSTEM VALUE VALUES (2, '2026-12-25 00:39:07.997832+00', 'root', 'command', 'rotation.set', '', '{"schedule": {"to": "off", "from": "0 3 * * *"}}');
INSERT INTO public.changes OVERRIDING SYSTEM VALUE VALUES (3, '2026-12-25 00:39:08.220945+00', 'root', 'command', 'site.add', 'shop', '{"mode": {"to": "live", "from": null}, "name": {"to": "shop", "from": null}, "guard": {"to": {"prefix": "/gate", "dry_run": true, "crawlers": {"googlebot": 1}, "fail_open": true, "default_rules": false, "clearance_seconds": 7200, "clearance_requests": 500}, "from": null}, "hosts": {"to": ["shop.example"], "from": null}, "pools": {"to": ["flip"], "from": null}, "metered": {"to": true, "from": null}, "sitekey": {"to": "ac71a9bccd19e1f11af35f40b75edb62", "from": null}, "long_work": {"to": false, "from": null}, "challenge_mode": {"to": "puzzle", "from": null}, "partial_credit": {"to": false, "from": null}}');
INSERT INTO public.changes OVERRIDING SYSTEM VALUE VALUES (4, '2026-12-25 00:39:08.650099+00', 'root', 'command', 'pictures.import', '', '{"finished": true, "pictures": 3, "retagged": 0}');
INSERT INTO public.deployment VALUES (true, '3eb930a176a1d7c9', 1060854250, 9, NULL, NULL);
INSERT INTO public.history VALUES (1, '2026-12-25 00:39:00+00', 0, 0, 0, 0, 0, 0, 0);
INSERT INTO public.library VALUES (true, 1, true, '{1216008154}', '{"max_age": null, "schedule": "off", "time_zone": null, "max_exposures": null, "active_pictures": null}');
INSERT INTO public.nodes VALUES (5722790804592373112, 0, '2026-12-25 00:39:11.841916+00');
INSERT INTO public.pictures VALUES (-8400172922653656541, 'present', 'active', '2026-12-25 00:39:08.650747+00', NULL, false, true, 1060854250, 1, 0, 0, 0, 0, 0, 0);
INSERT INTO public.pictures VALUES (-5434293268398648047, 'present', 'active', '2026-12-25 00:39:08.650747+00', NULL, false, true, 1060854250, 1, 0, 0, 0, 0, 0, 0);
INSERT INTO public.pictures VALUES (-2438513388018298485, 'present', 'active', '2026-12-25 00:39:08.650747+00', NULL, false, true, 1060854250, 1, 0, 0, 0, 0, 0, 0);
INSERT INTO public.pools OVERRIDING SYSTEM VALUE VALUES (1, 'flip', 'flip', '{}', 1, 0, 25, 604800, NULL, NULL, NULL);
INSERT INTO public.site_counts VALUES (1, '2026-12-25 00:39:00+00', 1, 'guard:would_challenge', 1);
INSERT INTO public.site_policies VALUES (1, 'puzzle', NULL, NULL, NULL, '{"prefix": "/gate", "dry_run": true, "crawlers": {"googlebot": ["192.0.2.0/27"]}, "fail_open": true, "default_rules": false, "clearance_seconds": 7200, "clearance_requests": 500}');
INSERT INTO public.site_pools VALUES (1, 1, 1);
INSERT INTO public.sites OVERRIDING SYSTEM VALUE VALUES (1, 'shop', 'live', 'ac71a9bccd19e1f11af35f40b75edb62', '\x6a2ae01d7f28bfbf08d8d7bbc3603c7fd42b61ceabbbdbf642503e531ea4f64f', NULL, NULL, '{shop.example}', true, NULL, NULL, false);
INSERT INTO public.store_markers VALUES ('3eb930a176a1d7c9', -878869391598912668);
INSERT INTO public.tags VALUES ('\xca8e3234f89f6abc0286ec5e076f93e9', '\x013f3b59ea498ae85d2d98f98f87c539eb74a5eae57b40731233d073a6e1eff1a9d663db495e3d740aba76a501adecfc2e5e1ae5599d0e3fa3e560ab1a29d3dbaa8afaa9b73db9e3c5b1ec9041d34fcbe4451823bba5f03fad0b927546a8036fb9881d4440aca18be2408c1c8c516215a2b0c8ab0ceda9e968dc900807e2c12fa789ba1b119c5b05f4186f93abf1c767d2e5083df5494b2da36afaa3c4cd911f4691ca8e0eca3d5782cfbb9c993922aab5e81e976bd97d92a3a5aa96ba86ab849f63859c45b6eceb1d088c31d99ae6b1608fb323b9556beaaa3d60581b7a50adeab8c47f2e331fd70f3c7c40eca76b71c33ef405c90d0f633c04e5ac866e2ca3f384f748a321fdc56c6de7c636baa3c7710c2b1b406068d18f2686bca64e72e0794f547719177410ff101a9e4f071988b871a90b0b2fd00c6c0e56de48b847897700da3fa2e9b2b568a7a6c1ab07e579db85e2f7844e0c494a3fef0281a91f82538e4b40b5c52485156a5a18260b23ccc3fb737b7d6d99f786c073631dbad33a0a1c63e72194e9863e09fa531d5ead0b524eb3138ddb94b9e40571007df84a97fbbb3d2049c94a32018c0b85d67937357b4ad3806deeb32b2ada628d8aaccc30d8f1c4e2bdecdd9d239aee18be360f79f018de20916c4247a35230f7452f553239193d8be8e2b22a1b2ef0428caccd01a0acf607a03a8ea304f911e147b5353863fc6025393d4526e5e6020277a7687260180917862c5a12475629c33084cc586f746d12d0e527975e957e3a76f0ec38507212ade515b24d018ef493182db3b1faa0366f5ad24c62b83543179fcb039d94c51796f51af8437e2594384e43fd5d1eb19b937c0b63d1da706b73c154468fffaf3458c9d65117862d049ae7797571f4ae74c1ef85749c22ebd7a4ccf1ebe0148ca1e12efcba38277dbc6a1a6a30e03596993597a6e60daab6b3a5335f01ad30db372e117f2a938003318308753de27f475a3a4c466b9428e1d7d32bc25aee09acd4d4386e588114476088491d293ca43ac2de55202875c463aa9217ffde6c958ba7fe54833a0b800d0de5fb1cb94aed5a2016d0412ce5a66b0f253983b5fef6216215be46892a95545daea7f104c6fe9c3ea9239b09c249d06be37c9aab411ef98ba9006d951c2fa409ce086fe7b5c7b02c06f1fe30563b5a6a1b631e9abe00be02e1ff7832295c9bec3c0852084b1a7bf73dc1f4dda1f9474b0e7662dff1d9024ef6b7c381a3de07fe39311036d5c6c111fd0c28a3f12b67f40ddf5eeeaa05ab9a1345ce9c02674aea3deeb5cf05e75b5ad92155041cf4b37c6d15ba6370d0c511129587bbe6efa4fed4b4a2accc5167090d9a8a46ca16fb73c03950c33b584a8a962db225dc4fde84907c5a690e4ebdef9fea83092cd61764a03ca3eb855f24391b2340cd5a6e33a76cb2da137dcd73fb37c329796cd19aaf42cea25cce33fe42ff1c5424d0893f607ffe66d99594f56f99efd76b83fa7355d38e');
INSERT INTO public.tags VALUES ('\xfa4e3820525a7a513b692b5099b28669', '\x013f3b59ea30934708b82f91f66c2bad6ca04add3b73300724b4b639ab40f642eff483d5a1cbda023c3fe8b0b14097802c59a08dfac3403421b9ce570acb4d809e01dc1c04dc51d7f5cb1461d7411cd3df3f5be43dc3bacb9174c5a076b1778ddab30244ca4a70738c7c6b66db796785e0ace7ec6027c66266fc9d44d0d2f4fa3e7035d2106772c43861963332720a541fd1ad3c539ab64b28c07fd133eda5888a4f615ed75c792d24b3c7886d07e90609c6380b8df8e081d971d0b9432d25602e60f6d49aa4192110d19e25041acb9e6da14a58c9e84b8ef3a8bb57e45650567a2599a4616ef79efe14ca29917ae0b602777a1a44c3203e123713c1e17ad6b5ae29435cc8b23aed2a3e0cdd130c56357e698dd849737839feb3f9305c9416f6c18d9d3d8043098e2f72cf6c35901f8f1506bf59daa6a8cc764dcc870d111a372f201e457d4437caf2b386e582853531574f74ef4ad969404631950145a36d727b01c6886be3b7a317b5165902090b38b5b0473331af387553e7f11c367ab4d0912e66da1bde39a95939b2ccc31fdadda07250e762ee3eaafc6b348d550bcee5fd8a42817f0f5fad2d8a83e96b6e02d81d04bdefc104e162c42552b3ed7fe794a32bc3eb2b29f6bbb252f7365cadd35f15c85f1a5430ce108e30b9eca86158ef5353b9b1a36ca187880d1080b30cf862111b454074dee4dcc3a39012a9e89993f3ecb9b3fb72699d1e86cda2a6a2c6899a92980964e659fb195a38e05bf2050601f1552ef0f7f391b54851f4d1305763f7e6c9c059e61415430f01ecdd3ec7cc47b2963f8880b39b0118b0ad8c255c940a7702208b82aba20f3cc780ccdcd701093aefe78e5c19207127b079d6451ae91b6f362c8f6bd2e4e4604b54308082dcad02aab31040396110ee968440140c094d01858dcfe04419b98bbb64d83c35fbc7a1e76ff7e3f2051a72373d0b693f14ac3b3e045d03f9797d18e4e863b8935d9babad2b7ecf18bf7ce17ddfa1112285ac1b356eebdcf605a3b26da4e09097f9295acfe59e9d593c6b39275b518d05ccda93c918381e5362140b1f7805fbc21e67698d8f60d9e4318a9752745ac45f895bf38c8679181a923223359aa796ee42a0391bdf8bc43677a704f9f8a15d431711589ff81d587fdd2fe22fdcbdb0345e75f7e39a37b9a49f6156e39baae014ae0944d898224ac62f12d50a64e1c1c50689613df2c22727691a7a0114e9e513e2a694e435abcf4ebe040513b4c077cc238bcb678f6aa7c10bfd70e66ba4b54ef6534af6e93c4807168c3b9a5a551640a62721220a588d5e2d9592ab0fca2af209a6013b08926e34921a5c0adb3c06cd174221fc7a3474898b9c0cd18bdbb27dd8276c2851ca69194109b253ab1e129d6aa414d893be52df83da59a6d39729a1f0fa6b6b51179ae5eefbd2429c7e860db897bebb063c26449c342760f7ac03cdf88adf207c7bfaebe807538f48a46f848bdd279d401f3d33579370051635');
INSERT INTO public.tags VALUES ('\xfef8d622600031e72d37d23660a89397', '\x013f3b59ea41c400ab23d67b4f0821c459452cd482b3b087d7ae72d3543acdc72df7e47c902a9caf3231439aa8711d105c7ab01ceeffc8037b19045e82dfa7fd87cb672edb66077d6e10fa11c9c452c9f41538b8120e791039ae4f2763b8b38a6170a2082bd1f11145a0bdebe9669841d1a4a35801dbe23208e92a1b56b0348a9ed8bb920cfef9d7e356d7611bbde609f6c7b99ecc64bc65be0050daa975127adf8f42a37f6c7108b280fa3c9abe23f4129d493841b7875458ce3b62bc9ce253290e5a515a2cafa2103f73d3d14c9220f6a6a4d6f51ebbdb9dbc23f28b8f94b126f949ba0517d5b3efb90e514d8fce2fceda4e0cd5aebce268b4c8db101eb8fa351cc87b92be668eb143bf991d6a596d81a5d794c847052e62677e71fb859368e48370c02b9f67e497d54bf625645b234dfa11afc77a8d009dda47227904fa7a0608b143f13e0501ab2ebed29c705f7284450726bb83802eb1f1fb13139f61ce72fcc8493d7851fd7c7d0cf5589a922ebc90be97dd883c8844f2c0b8a374c0968d5d56d9824335a9d8702323340e34dbf07af2eaf96118a8ea8444d46729904ffe6947cc565d2be00e58dfbf668239db5cc75665442992b8399dbe9b86245b9b53609f35cece8ee039eaca27401167f11be5c57c45b46416789c7953568bf5660d361647f0e999a411266be0a9ca7c019f0fc5f29e3d907b8912fe0ec8418133cddcec1107c59a42fca278419b184b923a0a715500c40990ae29d882cd106b2b2f582b5296e5ecc7923e313a73e9a9b53ef1a696a8b102d1e0a8fe20ab9e3acc192b38011a4df980ea0a871b398b303715f832998b54758a121f65fc01b5b438b616675b5a9d7e079b8f1b39ecd50d0d591fab7a9658a012bbe5958018ce1b39bb7e7b36d24da7222bdd7af83cb119985b20a0173c0f6598776a9f6681e8e5b91237a5f66fe131c501744bb2d40abbab86755241a819a38530fad7c4bd88bb625fafaec5ee9c756018da767572a93bfd8ebd3b71ddac192140208748d011db3af0fd5c445b1ad8a8be0dd9867abca871c9aa5c952ef1ea9504aa921a7b112c9b32ecf2da933de12cc316d0bdcf40acb0d06fc31822ab8b8f9e1e4c35e7a3e9161401bb7b342eabaa9c2b8d47cbc0c76a8e5717ce3091aad4c09412b97e96438062bb62b30b444725ff7782bb9d6bff98a37d219d93cf708d0caa8749f295cdfb29295c58bd68f61f82e60f76944b0766fd42d28f5db163e133923fb2ac98da9a43ff132d1f99294a801801bb11073193f08685022fe2fae42a73c77d68f04facc1a620ee8ee6cb4348c5ec18b4f55590cabd4bb8471a2c59004052399383c3a9a44bd5515ec89e356763971c57e0812bea458e53db05176fbec7e1d7fcfeea45de342c6f2d081a2bb23915f041c15a27dda4f2afe8050ee8d102a7075a8bfe3055aad2008bb4976f7a27dd7e1e7517d85f70f3f7bdeb29d89334260c8d00e9d77222f836b5da8b00ccf662fcc6');
SELECT pg_catalog.setval('public.changes_id_seq', 4, true);
SELECT pg_catalog.setval('public.pools_id_seq', 1, true);
SELECT pg_catalog.setval('public.rotation_runs_id_seq', 1, false);
SELECT pg_catalog.setval('public.sites_id_seq', 1, true);
SELECT pg_catalog.setval('public.tallies_id_seq', 1, false);
ALTER TABLE ONLY public._sqlx_migrations
    ADD CONSTRAINT _sqlx_migrations_pkey PRIMARY KEY (version);
ALTER TABLE ONLY public.answers
    ADD CONSTRAINT answers_pkey PRIMARY KEY (key);
ALTER TABLE ONLY public.changes
    ADD CONSTRAINT changes_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.costs
    ADD CONSTRAINT costs_pkey PRIMARY KEY (pool_id);
ALTER TABLE ONLY public.decisions
    ADD CONSTRAINT decisions_pkey PRIMARY KEY (since, site_id, decision, reason);
ALTER TABLE ONLY public.demo_pools
    ADD CONSTRAINT demo_pools_pkey PRIMARY KEY (pool_id);
ALTER TABLE ONLY public.deployment
    ADD CONSTRAINT deployment_pkey PRIMARY KEY (only_row);
ALTER TABLE ONLY public.exposure_hours
    ADD CONSTRAINT exposure_hours_pkey PRIMARY KEY (hour);
ALTER TABLE ONLY public.history
    ADD CONSTRAINT history_pkey PRIMARY KEY (minute, pool_id);
ALTER TABLE ONLY public.job_panics
    ADD CONSTRAINT job_panics_pkey PRIMARY KEY (process_id, job);
ALTER TABLE ONLY public.library
    ADD CONSTRAINT library_pkey PRIMARY KEY (only_row);
ALTER TABLE ONLY public.nodes
    ADD CONSTRAINT nodes_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.packs
    ADD CONSTRAINT packs_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.pictures
    ADD CONSTRAINT pictures_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.pools
    ADD CONSTRAINT pools_name_key UNIQUE (name);
ALTER TABLE ONLY public.pools
    ADD CONSTRAINT pools_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.processes
    ADD CONSTRAINT processes_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.rotation_runs
    ADD CONSTRAINT rotation_runs_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.rotation_schedules
    ADD CONSTRAINT rotation_schedules_pkey PRIMARY KEY (schedule);
ALTER TABLE ONLY public.site_counts
    ADD CONSTRAINT site_counts_pkey PRIMARY KEY (site_id, since, minutes, name);
ALTER TABLE ONLY public.site_policies
    ADD CONSTRAINT site_policies_pkey PRIMARY KEY (site_id);
ALTER TABLE ONLY public.site_pools
    ADD CONSTRAINT site_pools_pkey PRIMARY KEY (site_id, pool_id);
ALTER TABLE ONLY public.sites
    ADD CONSTRAINT sites_name_key UNIQUE (name);
ALTER TABLE ONLY public.sites
    ADD CONSTRAINT sites_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.sites
    ADD CONSTRAINT sites_sitekey_key UNIQUE (sitekey);
ALTER TABLE ONLY public.spent
    ADD CONSTRAINT spent_pkey PRIMARY KEY (expires_at, id);
ALTER TABLE ONLY public.store_markers
    ADD CONSTRAINT store_markers_pkey PRIMARY KEY (deployment);
ALTER TABLE ONLY public.tags
    ADD CONSTRAINT tags_pkey PRIMARY KEY (key);
ALTER TABLE ONLY public.tallies
    ADD CONSTRAINT tallies_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.usual_rates
    ADD CONSTRAINT usual_rates_pkey PRIMARY KEY (site_id);
CREATE INDEX count_changes_by_time ON public.count_changes USING btree (at);
CREATE UNIQUE INDEX one_demo_site ON public.sites USING btree (mode) WHERE (mode = 'demo'::public.site_mode);
CREATE INDEX packs_by_age ON public.packs USING btree (pool_id, aged, created_at) WHERE (state = 'ready'::public.pack_state);
CREATE INDEX packs_in_use ON public.packs USING btree (pool_id) WHERE (state = ANY (ARRAY['rendering'::public.pack_state, 'held'::public.pack_state]));
CREATE INDEX packs_to_claim ON public.packs USING btree (pool_id, revision DESC, created_at) WHERE (state = 'ready'::public.pack_state);
CREATE INDEX packs_to_sweep ON public.packs USING btree (keep_until) WHERE (state = 'done'::public.pack_state);
CREATE INDEX pictures_by_state ON public.pictures USING btree (presence, state, id);
CREATE INDEX site_counts_by_age ON public.site_counts USING btree (minutes, since);
CREATE TRIGGER format_1_running AFTER INSERT OR UPDATE ON public.processes FOR EACH ROW WHEN ((new.version = '0.1.0'::text)) EXECUTE FUNCTION public.note_unbound_tokens();
CREATE TRIGGER packs_added AFTER INSERT ON public.packs FOR EACH ROW WHEN ((new.state = 'ready'::public.pack_state)) EXECUTE FUNCTION public.tally_pack();
CREATE TRIGGER packs_changed AFTER UPDATE ON public.packs FOR EACH ROW WHEN (((old.state = 'ready'::public.pack_state) OR (new.state = 'ready'::public.pack_state))) EXECUTE FUNCTION public.tally_pack();
CREATE TRIGGER packs_deleted AFTER DELETE ON public.packs FOR EACH ROW WHEN ((old.state = 'ready'::public.pack_state)) EXECUTE FUNCTION public.tally_pack();
CREATE TRIGGER pools_changed AFTER INSERT OR DELETE OR UPDATE OF kind, revision, target, low_water_percent ON public.pools FOR EACH STATEMENT EXECUTE FUNCTION public.announce_change();
CREATE TRIGGER site_policies_changed AFTER INSERT OR DELETE OR UPDATE ON public.site_policies FOR EACH STATEMENT EXECUTE FUNCTION public.announce_change();
CREATE TRIGGER site_pools_changed AFTER INSERT OR DELETE OR UPDATE ON public.site_pools FOR EACH STATEMENT EXECUTE FUNCTION public.announce_change();
CREATE TRIGGER sites_changed AFTER INSERT OR DELETE OR UPDATE ON public.sites FOR EACH STATEMENT EXECUTE FUNCTION public.announce_change();
ALTER TABLE ONLY public.costs
    ADD CONSTRAINT costs_pool_id_fkey FOREIGN KEY (pool_id) REFERENCES public.pools(id) ON DELETE CASCADE;
ALTER TABLE ONLY public.decisions
    ADD CONSTRAINT decisions_site_id_fkey FOREIGN KEY (site_id) REFERENCES public.sites(id) ON UPDATE CASCADE ON DELETE CASCADE;
ALTER TABLE ONLY public.demo_pools
    ADD CONSTRAINT demo_pools_pool_id_fkey FOREIGN KEY (pool_id) REFERENCES public.pools(id) ON DELETE CASCADE;
ALTER TABLE ONLY public.history
    ADD CONSTRAINT history_pool_id_fkey FOREIGN KEY (pool_id) REFERENCES public.pools(id) ON DELETE CASCADE;
ALTER TABLE ONLY public.job_panics
    ADD CONSTRAINT job_panics_process_id_fkey FOREIGN KEY (process_id) REFERENCES public.processes(id) ON DELETE CASCADE;
ALTER TABLE ONLY public.packs
    ADD CONSTRAINT packs_pool_id_fkey FOREIGN KEY (pool_id) REFERENCES public.pools(id) ON DELETE SET NULL;
ALTER TABLE ONLY public.site_counts
    ADD CONSTRAINT site_counts_site_id_fkey FOREIGN KEY (site_id) REFERENCES public.sites(id) ON UPDATE CASCADE ON DELETE CASCADE;
ALTER TABLE ONLY public.site_policies
    ADD CONSTRAINT site_policies_site_id_fkey FOREIGN KEY (site_id) REFERENCES public.sites(id) ON UPDATE CASCADE ON DELETE CASCADE;
ALTER TABLE ONLY public.site_policies
    ADD CONSTRAINT site_policies_work_pool_id_fkey FOREIGN KEY (work_pool_id) REFERENCES public.pools(id) ON DELETE SET NULL;
ALTER TABLE ONLY public.site_pools
    ADD CONSTRAINT site_pools_pool_id_fkey FOREIGN KEY (pool_id) REFERENCES public.pools(id) ON DELETE CASCADE;
ALTER TABLE ONLY public.site_pools
    ADD CONSTRAINT site_pools_site_id_fkey FOREIGN KEY (site_id) REFERENCES public.sites(id) ON UPDATE CASCADE ON DELETE CASCADE;
ALTER TABLE ONLY public.usual_rates
    ADD CONSTRAINT usual_rates_site_id_fkey FOREIGN KEY (site_id) REFERENCES public.sites(id) ON UPDATE CASCADE ON DELETE CASCADE;
