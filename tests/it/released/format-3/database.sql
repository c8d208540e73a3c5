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
    rules text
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
INSERT INTO public._sqlx_migrations VALUES (1, 'buffer', '2026-12-24 21:46:03.007339+00', true, '\x7182e4323b2b759ff85b9189bd91cb967df4bf3165af81dae6d8318456c0fdd23df08a393ba5f169dfa3fa93411221f2', 164480725);
INSERT INTO public._sqlx_migrations VALUES (2, 'library', '2026-12-24 21:46:03.506806+00', true, '\x488872e8ac13e98b92ba160680efc989286de279dc2a43b79bddcb2b2cc7eb0f6a1dd27d3a747583e653cd7e9f63a3d2', 56140425);
INSERT INTO public._sqlx_migrations VALUES (3, 'operations', '2026-12-24 21:46:03.633867+00', true, '\x7fa367c4020a70595d423adf93a6e47462a92021dfcc4049421c6f4aff06f3227033f62ae7565abe368ec57eb4243717', 28471309);
INSERT INTO public._sqlx_migrations VALUES (4, 'safeguards', '2026-12-24 21:46:03.760574+00', true, '\x62ec1bc382c06ca00a75b5d8558125b823481b6832695bd309073534b5ce575d3422b7d4c29ea90dee9fb279cbde5ed1', 87163551);
INSERT INTO public._sqlx_migrations VALUES (5, 'modes', '2026-12-24 21:46:03.967115+00', true, '\x506c4ab645b30fa24cbc3a5456f38a1763bdf9b2f431e17d039218415939b44d79bfdefc85506bdec530f87987e0b91f', 41085319);
INSERT INTO public._sqlx_migrations VALUES (6, 'stock tallies additive', '2026-12-24 21:46:04.047842+00', true, '\x70418eeb55db4e5fd4da5e6a7d5080972e161a09c7f298f8deae95f5ce01820e52c8173583f8865abe28a100c2e2e3aa', 26416587);
INSERT INTO public._sqlx_migrations VALUES (7, 'operators additive', '2026-12-24 21:46:04.133673+00', true, '\xaa3cf050acbdf3b4634a97c97686e1db0b61aa486b040c9111b539a7af2941589a4af82c3cc8b9aa50950322dcb0836c', 24788733);
INSERT INTO public.answers VALUES ('\xd745afcc073c64f6ee5ca8be1f02d998', '\x013f3b59ead3ef7fd613f4129312f2a6b398780dfe764cf6cff8e1e1ecc3cae2ac129ae5d7beeb24883ad90ea98e0f0e4a65c47e5e85776c4cb9494f0a5c1417f1094543014df28b7c6ddc46d7f816316224b236051a232467590786358a02299251409b9a6d371b71058584db31c7d52a0a24ee69b2b534ec13621b908ccb3bdac9153b03974380042366a14d7adf2d502177d0c93a82e916b19fba63706f231381f116567293ece6b265a41dcdde347657001abd7f992cff76dfb3bc544ca97e51d341f776532aa9e935e5a7c8750915566c85877a14bd073129058240a9cb3d0d4f1e25b3028c20e1acd14315a2db459e25b8aff390f461fbaec5fd1202e3dc2243b4bb850054097627d5d24339d033cca5b7f4ee72445bd649d1893bc05c952433831f5d609520381d6dbadc871f9c8e5d81ced124c756f94a8c21d8ba5d7f18ab4ab647f37e412d1a986d989ad7d09dfe106bdfa2364a0067662a6d18bfb7275d20e9fcabf8334f6654ef9e5c6ac15f46e1964571e7fcb7e7bf69d7499d9a7e1601abb58e301ec53e26112a745004c6cfee6440dcad83f96d5f0fa0cb5c44a71fa9dfea8a6ff73f4db494a0d069f820e776a71c34f3e34c9f7f00733cf6cdf82bc8575ceb26468eb4c82c1f5988534974ce001075d155bca85a9d1c8b1ce3589c7fc0e4c390f51c0a737c4e76fc5aa1e11b2d94ba7a3284fa59063c9ea93138129217fd32c7bb965d6b42b2931b76d0eaa0df295e8d483c2fff3da422517545cc0cab5d7b8e79270bec9e');
INSERT INTO public.answers VALUES ('\x98faa6e788ee0482ecb68332a99a9b7b', '\x013f3b59ea7b93dbd31634d915fb581142005e0aeaef994f5989c80f4dc355d325bfe8192e664ae13690ad5a27199467f427e5c31737c9de6c17b4dd9ec957b6dd063d8f11f1d37b6d8ef528bb9b55c91f51631c3a03afa7251f67ca051de20b021c7d0836cdc47156bb447abc92dda1cafa09d9e71d21eb0c60b9f6c4ca11a95bcb9c4b34c91c659c38da7a2717fb8c9a8fde2d0d8712733994a2a77c7e6e099f074b9fe1f72d243ac65cb8fd0d436d820802eccd2d16d054ac37d00e3f88c4a5bee355fe756806916ef53917fe8793ff6659e87a233b502544d8df702df8efe71db1d77d9bd0602be4d0dd9e243aac89f00da6e53216172aa6a34991ee6c3dd015516f02f3eb35a0ffcb0ab44d2358970fbb475dada50147f141f7471739287ae59baeaaa08bf24433575f8c');
INSERT INTO public.answers VALUES ('\x19e6c79de795da2880ecfdfcaf92c88d', '\x013f3b59eadb114f7ee5ae401364cdaca06a524e14d459c9a51f1da81bd21688f575feafef33f101247fca243b172b570b25a02cb0fd6c05a3c16c98ccab5b6d6e642e892bc634bfe4f933912f09049c2b64967ada728352b71216dcf299a2f160063da69b06d12d5a5446e6aaee28529c1ae82f56886b5ce93b141880f2f5675fb3a3b31d748cd4bdec69de21ee4a0ad68b4880401da2375b1d75714e9b164a9bcb6a84b0aaaa12926d93b577570331a1c1fcd339b664543f4319e44fe6e22592cc533ec7e1c7c2613a677df8752f90912e5c2e9523ada4982f262343db4e7d6a9bc75a6e956043699fdd399bbd14e0e05dcab9253041a3a5553740b3e1c28f13ffa290f4d9c1c9e51e2003b7a8d636af0786aecb23b95a1ad656f7b98c678aa409b708eebb5be8612a26799d');
INSERT INTO public.answers VALUES ('\xba538714d1417ab65d4ecca81c180ef8', '\x013f3b59ead9f2b4661287c6964cbd1367b6203c994bfece097750c6cd3c2466e138dcf0f135e594cb6d9c4ab7b631e16be281ee5fd88503f07602ad89a986d08b23925c0ffbeaa97709b7f96b3dcf777234d10d61295a329e6bac40973795a47d212fa399c9886175cf7c84d99abda54741fde2a16e1d6fe27158142781b35577ae1fe75f800b20f916e6f9875d9e4f0864cc981a3bb5a6cc1a225d5046f8d2451c6813eb3e8b657dab7d9c174ff672bc3d4a24d1d8506ad6af3548ba8a35c7e7f5f437c03878dc9f12368e4c72ac0ed8149c8092d8ff287b41e4fce77a9acd16ebda0e9b4e7479883d3b52effede5f0756a49b7dd8f99c031dc5fd546a38e17bb0f0a5c802bba33cc210ab3070eb54ef248fddc82624a403d752dd6b8acc76aeec579cd9b8609aad1d5e1708');
INSERT INTO public.answers VALUES ('\x9090218c13fa85fbc495831180de3243', '\x013f3b59ea87d2c2077f59cccdae3a9deb15b361132ea22d79f224bdd1dc7208863c774a2a812670dd980bb9d3c4459c6a592066d7b4c41edc122d9d2b8aaaba5c0981a5f308bb2b1784bcc933f23bed6ddfd35c1325ed521b4d7cf77de10e7e969b16d194d6ec7760450d58763e8a4b172c77f957a1ea573f7e3cb28fe52595b61191644ab62065ebe13aba87cc8d91afa831ec34d4100d49b3b35f61633e76067190ae5a54a98566e11ea75125a2761046b1231f5766775278f5b8f5c31c201342fba91ae3a9bb179f38bf04dffd70039910f3d29db475c34df75710a7e59c9218aae24393eba049ff9028e10eda0f3e77958f9cd54953b70ca05bf272214bfaedda6fbae5c3185d5435eca034a9cbcac2d23c90c7ba6e5c0ab18d0a271776944eb954c289f03acd1c4c94d5');
INSERT INTO public.changes OVERRIDING SYSTEM VALUE VALUES (10, '2026-12-24 21:47:26.446148+00', 'admin', 'api', 'pictures.correct', '', '{"ids": ["7f61d70c0edee5fc"], "turned": true, "pictures": 1, "relabelled": false, "set_upright": false}');
INSERT INTO public.changes OVERRIDING SYSTEM VALUE VALUES (1, '2026-12-24 21:46:05.66308+00', 'root', 'command', 'pool.remove', 'flip', '{}');
INSERT INTO public.changes OVERRIDING SYSTEM VALUE VALUES (2, '2026-12-24 21:46:06.443192+00', 'root', 'command', 'rotation.set', '', '{"schedule": {"to": "off", "from": "0 3 * * *"}, "max_exposures": {"to": 7000, "from": 4000}}');
INSERT INTO public.changes OVERRIDING SYSTEM VALUE VALUES (3, '2026-12-24 21:46:07.083451+00', 'root', 'command', 'pool.add', 'pick', '{"kind": {"to": "pick", "from": null}, "target": {"to": 1, "from": null}, "settings": {"to": {}, "from": null}, "max_age_seconds": {"to": 3124202400, "from": null}, "low_water_percent": {"to": 25, "from": null}}');
INSERT INTO public.changes OVERRIDING SYSTEM VALUE VALUES (4, '2026-12-24 21:46:07.82485+00', 'root', 'command', 'pool.add', 'rotate', '{"kind": {"to": "rotate", "from": null}, "target": {"to": 1, "from": null}, "settings": {"to": {}, "from": null}, "max_age_seconds": {"to": 3124202400, "from": null}, "low_water_percent": {"to": 25, "from": null}}');
INSERT INTO public.changes OVERRIDING SYSTEM VALUE VALUES (5, '2026-12-24 21:46:08.630611+00', 'root', 'command', 'pool.add', 'mosaic', '{"kind": {"to": "mosaic", "from": null}, "target": {"to": 1, "from": null}, "settings": {"to": {}, "from": null}, "max_age_seconds": {"to": 3124202400, "from": null}, "low_water_percent": {"to": 25, "from": null}}');
INSERT INTO public.changes OVERRIDING SYSTEM VALUE VALUES (6, '2026-12-24 21:46:08.892366+00', 'root', 'command', 'pool.add', 'slide', '{"kind": {"to": "slide", "from": null}, "target": {"to": 1, "from": null}, "settings": {"to": {}, "from": null}, "max_age_seconds": {"to": 3124202400, "from": null}, "low_water_percent": {"to": 25, "from": null}}');
INSERT INTO public.changes OVERRIDING SYSTEM VALUE VALUES (7, '2026-12-24 21:46:09.245193+00', 'root', 'command', 'pool.set', 'slide', '{"target": {"to": 2, "from": 1}}');
INSERT INTO public.changes OVERRIDING SYSTEM VALUE VALUES (8, '2026-12-24 21:46:09.55142+00', 'root', 'command', 'site.add', 'shop', '{"mode": {"to": "live", "from": null}, "name": {"to": "shop", "from": null}, "hosts": {"to": ["shop.example"], "from": null}, "pools": {"to": ["pick", "rotate", "mosaic", "slide"], "from": null}, "rounds": {"to": {"total": 1, "needed": 1}, "from": null}, "metered": {"to": false, "from": null}, "sitekey": {"to": "a05d3ae3bcdbccc6c283a64db61b9da7", "from": null}, "long_work": {"to": false, "from": null}, "challenge_mode": {"to": "puzzle", "from": null}, "partial_credit": {"to": false, "from": null}}');
INSERT INTO public.changes OVERRIDING SYSTEM VALUE VALUES (9, '2026-12-24 21:47:23.18974+00', 'root', 'command', 'pictures.import', '', '{"finished": true, "pictures": 3, "retagged": 0}');
INSERT INTO public.changes OVERRIDING SYSTEM VALUE VALUES (11, '2026-12-24 21:47:26.555229+00', 'root', 'command', 'pictures.approve', '', '{"ids": ["7f61d70c0edee5fc", "d87054daec73ba85"], "pictures": 2}');
INSERT INTO public.costs VALUES (2, 1, 1, 4.477752636, 0.118478, 45255);
INSERT INTO public.costs VALUES (3, 1, 1, 63.165206851, 2.741983, 11829);
INSERT INTO public.costs VALUES (4, 1, 1, 1.299759042, 0.080324, 45188);
INSERT INTO public.costs VALUES (5, 1, 2, 1.0802411745, 0.0527255, 19681.5);
INSERT INTO public.decisions VALUES ('2026-12-24 21:45:00+00', 1, 'puzzle', 'mode', 1);
INSERT INTO public.deployment VALUES (true, '28e24887d2c4e5a6', 1060854250, 20, NULL, NULL);
INSERT INTO public.exposure_hours VALUES ('2026-12-24 21:00:00+00', '2026-12-24 21:47:28.473675+00', 8);
INSERT INTO public.history VALUES (3, '2026-12-24 21:46:00+00', 0, 0, 0, 0, 0, 0, 0);
INSERT INTO public.history VALUES (4, '2026-12-24 21:46:00+00', 0, 0, 0, 0, 0, 0, 0);
INSERT INTO public.history VALUES (5, '2026-12-24 21:46:00+00', 0, 0, 0, 0, 0, 0, 0);
INSERT INTO public.history VALUES (2, '2026-12-24 21:46:00+00', 0, 0, 0, 0, 0, 1, 0);
INSERT INTO public.history VALUES (2, '2026-12-24 21:47:00+00', 0, 0, 0, 0, 0, 0, 1);
INSERT INTO public.history VALUES (3, '2026-12-24 21:47:00+00', 0, 0, 0, 0, 0, 1, 0);
INSERT INTO public.history VALUES (4, '2026-12-24 21:47:00+00', 0, 0, 0, 0, 0, 1, 0);
INSERT INTO public.history VALUES (5, '2026-12-24 21:47:00+00', 1, 0, 1, 0, 0, 2, 0);
INSERT INTO public.library VALUES (true, 1, true, '{1216008154}', '{"max_age": null, "schedule": "off", "time_zone": null, "max_exposures": 7000, "active_pictures": null}');
INSERT INTO public.nodes VALUES (-1026458688959804280, 0, '2026-12-24 21:47:22.661989+00');
INSERT INTO public.nodes VALUES (1872093765686924339, 0, '2026-12-24 21:47:28.099098+00');
INSERT INTO public.nodes VALUES (8628882334144610725, 0, '2026-12-24 21:47:29.401031+00');
INSERT INTO public.packs VALUES ('\xab62b3c168652dc40758236002e7e858', 4, 1, 'ready', 1, 0, 1, 1060854250, 44330, '\x013f3b59ea488524dd8cd4fd2c0ad145e6e074086eff8f00f61bfdad5da11a56c778eb4862bed332d8d550bfbac76b1f1bafbb27233c33f7221a6265edbcc85ea146c382a9cac6184cf7a519da33a5144711dd596319f30e85c73f4aa4445912a05e3ca6091680c024416cee467ad45317f42ab546e92952df7afb67988a5f2a7575569699250ccf900878d9a0918d26722c05ec7ef01ce10e564795b23df0c6d2b0f2baa663ce1a2edd9496d067de96096be366b510e30848dae3404a83e6903d8fff7ca9e7d48d14e050c235d62ea44923b5537f807cc872452c1432dbed204541c28cfe1d4ce34533a3d1aaf49315cb8585b20ab2f73baf0e8181fb73ed3366906e9bfb83ddf7315209c3fcb57f31aa1b90139764301e9a3cf6c8b9dc40e8ebf39291a46d1518809ca17ba669e0f17f75c5b5e26b7911486ee33c06a9a74080ee8dcfdb4a2777e957f53c9db6effddca38f334b0a52c6c4b356f37f2125fea6680933eec331360b7129aa2f56ba8f2fc12d625399dfd831754fabef633db8e7ec5d4dd86576fe1c33bc85c98232361cc3b70df742ac97acb698adc793aeb86a24e576312afbd96039e2c4c3d84a63c4dbe9232cf5455310e961fc48d12c0c907558860f02ddfdcb6d80106de6cd8df698ce759c9911cfd12465e5ab432423b4d4f0c5f855f8c5f2691ceb27cf712e2a8e1e860d476ad21040c80f7f09b43b704dffeb40cadc64bfed5a04a905a68e0b64a29e733ce24ca0d650da9a0ab69531c740b529f3d9291a403c7a83', 693790059808312969, '2026-12-24 21:47:39.709872+00', 300, false, '2026-12-24 21:46:15.778122+00', '2026-12-24 21:46:15.778122+00', false);
INSERT INTO public.packs VALUES ('\x47ab028a891e8887110a7abadcb34e0e', 3, 1, 'ready', 1, 0, 1, 1060854250, 10971, '\x013f3b59eaa4cbd151f7c8cb4a1782106186d7ac7cbc087fafdcc606b81adc774665d6fcf36e84ca9e17437b7000b4c01fe594da70b767c8f1aef9e5a83fdb92bfce185c437c3ed689533c9c94d716f9b353ecc294ed3a22f60d7231ebf19df77cdfb04cf8403f6ca0ee3bf9a8485a79b9e9d1bf1413d9be9bdb75b7955391d2aecc8c232623ee01818b1dc8fb17f14ba040ae677dc96fdcae4478e619d968a2d76032015004de33d1e1baac1db0f946d75c69106e257a669d3f2b841931154fae786fcaf443a37ab6de98e6f133ec392314cff0b7ece85e0c5656d54759a930fa6c21efb27fa2f84bac8b26b03d351c6b57ffe4abe0b8fb6ebe7cf4d39e8567fb4c2f3b885514dcf8510a3c1a2aa060ec56f9a271c977154b315cb52f488641ac37a83eb75e76e013bffb1bf49ce94d490ac69c4f405c24315c9dfb061145378679765fc0e54ccb14776b10e05507c5dc1c6c33f8fac2a123a3c7bbcfc07c3f80f0437f6edc6ab3646907a8bc3f6de47ef713aa39c2afde14a1da2b164d46a6fee7c5ddbddcaa99ca203307687acb3ec73a96b4c69a63784d918b525de3f72f2ed2e2c6bae714caa79cce2dd2af1a09eeb62e277ec997724e6c622da6352c0285d126b8f0cc5b7dab5b5bc4a76726def32399d2b9351ca09a59e9a2383ebb150e5af9cd090a68cd3981aa79d9915c616c49731d8dbbd5db5d32e8ebf4eb2459e81e34fe82922f1d96deb98ebc7d847ee70fba4e5b1aa6ab8345ebf84e6929eabf24e79ca215551ea3036a8cbe', 2146687900485503140, '2026-12-24 21:47:39.709872+00', 300, false, '2026-12-24 21:46:10.759155+00', '2026-12-24 21:46:10.759155+00', false);
INSERT INTO public.packs VALUES ('\xe648046d366f86a50882425312ee226c', 2, 1, 'ready', 1, 0, 1, 1060854250, 43885, '\x013f3b59eaf2d6ff02c9f4ab97ce85e40805e47e53e2a0212d1110f42504ae342bf4e7e0644818dde4910fa03f03a9ed4268e13e0a56d685d59d140efdbdd80807eeb57148f65c32ee97c2c4a5dbde57322345ba3668d9ea1c26742fe4966ecb64e22819af51130b2ee752fa43de96e81f12d96924ed9fbb4f73e0ac00896672296b119ae936d4b5efd890eb34ef7a7a55777c318ccb6a8bf162e3a6df6e4b4c50bf8fa149907b2959fb43ebf1fe310542e9e9f85907a0d7387caed22c5111fdc27584b4d8f917d18e7d4ea312abd9d146de2b9d90386ad056c8b2567c313579b8061df01e3f06335c9747d3caf80b396bc6fa6742cda2b97dcb93806f69d21afeb50e82353d944df1d4995e889786ee6cec7f47e6fdd2bc8dba9b44a700b11f833edba483cab365fdca43499d3d8f83df3d75d555c81e9fe079ada2bca31770c92ccc1ccb35abd11c2e40a65c8387687592b2973fdad16bb443a59ee4d71eada96035b3efb76c5c17041daa344426b0524ff8184fb03bc14845a704dd5c9e843da46ae2f3b8c78f560691201860c11f9ec7af884e56a97a7d4cf954621cebe1bbb1625ad84c8f82603cc088e1d96361dc730f1c7c333026c357381f2d1f808f8701d8124d322cf76acaf14d65171d8032d2b772df4d2ac25ee231d66ba4b5961ef2e43921aef55075455e430bea40c9960011d95cf29b2ed87ee2deffbfa63cb4bfd5c574e90ffb3ef44edb55459ff2aa058b92cf1b1529e9d12a44bb9ff58cdd69e6fe43cf28b5762f1c2a5ce94a2d559023c3e1e891d2089ab2b46017ed22b3d699d7abe32f96eb28817fa1b956d13100cfb44cef5181d7081dc52ba69b1faead66c379db4d062049cd11a1726fa54d440b3df99cd098245c6ced90563f327f180c153176a45326a367e8dcfab71e2c9bfe84acc8b525e258925944cdd57caf13e15bf5d897908baa3f30a5d7006a901cc7940930cff3d6fd977df35d819613fc55bdcf32e10a3589898f1851686d5ac3287984a2067e200a38bf5b48d51cba44721e75b770962765b4c9357928cb9e720de7966b1ddf50b6b6f88529d16c611360f297855ad7d84a3c0557d2e42a4cfa861bdb64a256da73a990a790cc77a8d6d77333ed3081042db7fdeb', -4214930819151492118, '2026-12-24 21:47:39.709872+00', 300, false, '2026-12-24 21:46:10.276621+00', '2026-12-24 21:46:10.276621+00', false);
INSERT INTO public.packs VALUES ('\x19a8fb177527412864ab0a181f175f4f', 5, 1, 'done', 1, 1, 1, 1060854250, 18724, '\x013f3b59eac256ea264fbe1904fe3680c362bbea0efc7a3e738be80805d5d6ce6fe3ec629511bb76e84f4f1df709a44eb0abefbcbf3c25cc8cab524457ca864292927006efd19b0fc3552b22e3d22299977a036083ade6084ba0c0d4a05a4aa274b0e68e92e2e067e849be8f698b5c6fe49bbc7562fee36af1a7036d8515baff9b3933662dea8ba433068bbd569ed048e15843a7bf82f6d44ab742b58ae28245925d1524b0e4e2a219ce5ff4af63b4783976b13d82f65dc2ebf4ba42cf034b239b3d106d61a09bedd0926a747aa1584373a080a7248e2583fd84251c1d6eb3958aa47087b84bfe28d540f2ce988dc7fba52034d4d82565b9dfb8476b6fd361ad734058d427ef38fa856e26a9468c2700322d3e21f18474df475d80da50232fd7297854c2522fd6130e2be9ef9ee0d3ee780502064254758c8031f745e7eb04a40eac3073d5445d51ab92f4e5140bd6ea83f9dbfaf4c842ff414b69d67b7842785ba49370c39edf968e7c1205ef884358d173a9fdbd2c2bbf1b49b1081ab553de2609b179bec257f03103d009f6288c913733615a37d409e8b5bd17b6f851b4398cf471dd7c2cddb2d1c2264c9d30ea1fbf922ec0a21794e6e27e7d16f480a403e648f6e83a75a7a357dd51f37ef2b74d176ec0a10778da07d0ccf8d0ac5bef4ff3ed66d504bc50e53e41c5303f92dac0316ef1d4dc8e7eb7d487a9978928d675b48d6efcdec92951fc30ab4c2ddf7cc510aea20424f3a7d528793c85789a7b3be6d620afc8c0404eee1bbd877157f62fc74056696ac9a289a885f90c5f29cffdb81551d9e22d8c636a61ec09428fb43cea7abea3ccc7ab477e233bb890212cf58669362d138634491214d1a416f5255ca738c9d167de6d9a0468bc7adb5f5fe5a53af8371509b696b75f23881de60c774130a24b06afeb00dfc8d122534c0724edf6a290c8620d67589fd7b3a050be7a9f31fc778ebddee28d98e1b3197ad4b10106340349647cf8a3dc30f362c3a84e03d00c41bd81fa5362e1806b890a7e63cb54ba79357049e85451beec4e6f57a96b6ed2a2dd80b509198f3cb749681a9aae8171ae3538921fbe8f68c825b5d185315a54907d8eaae72551f16d6aace2890ac460f3d91dcde3a96b3187e097ba7cf19447cf2fb8a04eca5fbebb486a56871d272519b38ff7c657d8f1002506942aa5f214c604a1edee1f2313070897aa4609e85c8b213efda46ccdb8c46bc0b433face90cb26d8f002b9e434c423ca0635c07d511a51eb3496799dec76d3ef33e114a407b2b824a0654e1d60464311bb85047bd68fbe5f881c4b20d6fc4e7f17b02b266f4356f994d04a3dc7621860a6567c6a8d5412ab15f0264b143b9f9d3b4c0cc70c959ba6fb0fdf6e66173bed0b2c9d0901f6089476c97ee79d9c62a99cdf51fd0543ca5210e690f7050be7b2ce08511328b3b9410ab87a376d54b05cdc5c61d56e01e6cb7c6f0a38268510406a3b4495ccfad4cf64cf391a4dc525', -4207885352608887391, '2026-12-24 21:47:37.843497+00', 300, false, '2026-12-24 21:52:28.843497+00', '2026-12-24 21:47:19.059532+00', false);
INSERT INTO public.packs VALUES ('\xd7f6b924f64b6d9dd59f34c23ee79690', 5, 1, 'ready', 1, 0, 1, 1060854250, 17899, '\x013f3b59ea6c4d4b4e8ad6c9e0bcc76c2ef0c09af7e732184ea963c5e7af42ece2a51c1b7bc1cc7513a1f3a973426084c3f761efd7a7d57f3407bd8e6551fe093fcc6cbe0d6e2daabe073410e914ea0068aadcfebd8f09370249874574a3b7b1691a5070e151ba41e27e54bfe118b1004d03475491e2a31ec0c44817cedcfeb9938aaa20d9d9705c2d583ebf2fcc0ebccbb6df47a4541bf35acdbc1a3bfe3643de6c0acf0f511bb11122196dedf84e9b1f463ddc8b6d2cb8bd54b4ec9ac58eabbfb0db08b6e281e2c6626ee28a4f13de97b1ec4fd681412c30008965b11488ba5044d7f6c7a7c854e6f41faf34ff4c2a87bb521cb073517e1024d4f485c57e9ff631aa21333c9f14ae8e6e6d1ae61e65135af8015aa566c04c0a3fa32c4f2d06e107ce7e03ebd8217ab05c78d59db5be439e2a4c1360f534297089b23de00f45ec62d9748064083a6755eb7d3d282849ddf823b2f43ab9a236f53045d3a5615e394aae014f97e002ed3097d6feef23e714314a9bda3a8df1788908492c419974e33a543578d5636202ea9c6174461afe0c40a0efc153869a484991b56b615b9d3aa655c2b741123361e625997a703b868ec98f47be2a986918f05147c1aad043659a056661f4805a57dc6bc5cc1f5d85e1012e6bfd180ada7fce7d7e8539e3a11e83338107cfc460dd9a7db03ef8bbbeb77e8527204165925329016e4d44aa4b481716339211d3f632901b6f5219d416ed6f2a1f598c98d3ca8a8d9790b095e9def9655423f68a93350953453ba7b151e2e71c327e9d16e76ca3fdc0f473c79a7d1f4dbb5a3f839d0cc66ef74f85d5436af42656478f9e48b7773004c13838e9b317c59db297d54391da830a6f7dc6d56f7728c9f485ed4aae3072b333e754aa57d866ab0e74aaefd85ef2713e55b9d3cdd7e58c3902ee41b0364bcbcfc9124e2411e0d947b1773242ae10b23fc03b74c4fb05fd1fd36b355657850c33b4cde495b1bd756814875a8c1603b9b6c6d2fb639c1a548bfb87e9c60a9c292c4da59b3fad4c8fe8d2049b1b6a8702c6cce5e8354144df51cdf45903d1f69b4e93ded1d5c49262addfe40eeae3352b16e8b50686264029136b9237ded33b30f3600ec54a565e2476bfdf74e3d9439a0d76452f6e5036d93c7834fde58e3327f7ffeae9ce00c67b06e108ba461c2f60508e72c25588100b07ade8868297de06784c11c1ce24a71bb344348c2dbf4a3f6dded324f88f25b9e6018e20a8796aab4493c6c9636c8a6da5a8a170231ff7a7cb8fc2b9e878b14a5506449de4c84ebfa3321cfb206be71ae705326d7c8ed825f7b5f2031c0715f719c6b613342729e6013afee36580e4397e3b277768e0f9267f46a25f8965ba78fe1a27adb8dcdf7a3265b50eeeecf51f582dba84a56b621b3440235362b51114c0a9e9643c828e908e924bca30e21bd2395a5390ec7d77488a7787d8d9cf47a224d89950f89b749ad1ad95676dd29a3a59c72948e085dbdafa', -5724743768400682417, '2026-12-24 21:47:39.709872+00', 300, false, '2026-12-24 21:47:20.359888+00', '2026-12-24 21:47:20.359888+00', false);
INSERT INTO public.pictures VALUES (-5168907276353626485, 'present', 'pending', '2026-12-24 21:47:23.166982+00', NULL, false, true, 1060854250, 1, 0, 0, 0, 0, 0, 0);
INSERT INTO public.pictures VALUES (-2850685264878912891, 'present', 'active', '2026-12-24 21:47:26.565429+00', NULL, false, true, 1060854250, 1, 0, 0, 0, 0, 0, 0);
INSERT INTO public.pictures VALUES (9178853962346849788, 'present', 'active', '2026-12-24 21:47:26.565429+00', NULL, false, true, 1060854250, 2, 0, 0, 0, 0, 0, 0);
INSERT INTO public.pools OVERRIDING SYSTEM VALUE VALUES (2, 'pick', 'pick', '{}', 1, 1, 25, 3124202400, NULL, NULL, NULL);
INSERT INTO public.pools OVERRIDING SYSTEM VALUE VALUES (3, 'rotate', 'rotate', '{}', 1, 1, 25, 3124202400, NULL, NULL, NULL);
INSERT INTO public.pools OVERRIDING SYSTEM VALUE VALUES (4, 'mosaic', 'mosaic', '{}', 1, 1, 25, 3124202400, NULL, NULL, NULL);
INSERT INTO public.pools OVERRIDING SYSTEM VALUE VALUES (5, 'slide', 'slide', '{}', 1, 2, 25, 3124202400, NULL, NULL, NULL);
INSERT INTO public.site_counts VALUES (1, '2026-12-24 21:47:00+00', 1, 'attempts', 1);
INSERT INTO public.site_counts VALUES (1, '2026-12-24 21:47:00+00', 1, 'saw_puzzle', 1);
INSERT INTO public.site_policies VALUES (1, 'puzzle', NULL, NULL, NULL);
INSERT INTO public.site_pools VALUES (1, 2, 1);
INSERT INTO public.site_pools VALUES (1, 3, 2);
INSERT INTO public.site_pools VALUES (1, 4, 3);
INSERT INTO public.site_pools VALUES (1, 5, 4);
INSERT INTO public.sites OVERRIDING SYSTEM VALUE VALUES (1, 'shop', 'live', 'a05d3ae3bcdbccc6c283a64db61b9da7', '\xcfcfdf7ef7967e1a8294c44cfa45ae09b029c0dfeb324fcbf2c28e14bc7abc13', NULL, NULL, '{shop.example}', false, 1, 1, false);
INSERT INTO public.store_markers VALUES ('28e24887d2c4e5a6', -3791323854374335412);
INSERT INTO public.tags VALUES ('\x181df88d158b088501c8ccf0a4e8669a', '\x013f3b59eadb48e1665cbef5d46e93ea430b3fcfac43a380253597d117d923025dded9709d5f65d84f68701046cf998db0361c4beb97f54a90c6411352652617e90ece252ab3fddaebb650c7fbc37fa106fdecc7ef1646eb6274315d9f59926fc00c479fb08df26a53c26549b03607de4dad3b02adc09ce03a578417c03a2c792e591eabf2116d2354a10da7d63bbe66e6211d1736a968dba90aa73eed9e91b9c4d8386546114744c4dbac36b999e292d85c896c08753aab9e5aea65c08337054c11388a1b0e393bea7e9dfc4584fc5221ba7ca8dc6f0774ea108f4836d46ea61ec74c68e38675f626dd6428557c629c84ca71d3ac65fd640778f1aa90daac26a7ec6163a106b444681c7593c6cea933d7a021e8363c973997c0f749dd6dc801c36961404ed4aea16c23470c5f67271e26d30e3af742989385bc036b8b107ac5d8443192eca0a6277ba61bd4c30d40f639a0dce83d75c937c64226058b3de2a941953f68da0d3b138d5fee685ddc2e8e46e9798df5a6c2ed225e03899a464a97ec0f67bfb8764ba4d1b325b4aeec2e1ab4b919bc0599dc5a9db47e48b94ed813606a34155cbe09fdc877388044c30e7769c8f293a0b25994e65c4cdfaf16d1efeb7056795b9aed2fae506f44a14901b59215da08a071e0a90e0706b334c68047209fcc661e1b83564bc72c2b110b31a425f4ec01a5e834ca5da8f5009eb9c66aa6a64cedc59ca43cc5011ed40b64bcd55e8cd7ed43df4800a994b3032553008b14fcb20155e7133e7215a00db2e1a724b11a2419401c816345fe6874b1e63ff180d0271e054293b4f6ee68e193149684fd0c0e2b843514a6053b23f420869d151336422ae59ddf184116d37ed2a0ae13effe6688062c4fc8a3adc571bd9d2c0746dfa12c6c1dcd6afab6598e639cb3e1f8ef661c45408f73c4dcfedf3bb4f8507c482fff4a4b5655c87488bffed7732d7ab68d9dcf1cc722ecd727c7c58c19eda538e05dd2e9b700c04bdc7c05c986e1b072c6e051c6f70fe42ea829793da682c8aa75ca0eafc34756e57a56309ec9c3489ff3b0401e24e641b32c87f0bcf043d173059a3b19c05cf9a32e2e91b92d5690f615788fb24e39c22dd351954b24fc5f130b37c305f860333b04c304c5972edff5f7cba93c89e86ae537ad4db202116ad0456f05c58938ba024bd55e7f16b3de40576840a561279628642d9d8ab13414887e3c6c8aabcb8f03ba8c609d6508bc266d9eea39a015342e24440d82c6e450e2d9432ee0bb19af938062ac32eb11ba7cbf6d30adbfcbe66368ccdc046e055a4dd43d63166cc48d774986603ad687c690459b5911d756dbb22c8c5a4a3ba81b51d616c432e9440626c1b2ae1cca8e75077c19f2823cedd806ad8d368888b1d4c7365537beae33019ab0f180dac442310cd4b01032d41548d01dc65c92330c8de6b25ea83533677b3969c3524485ac3372796b910498f268c5bf944993d1c73a9d0ff8615c8c57dcb16c1c15');
INSERT INTO public.tags VALUES ('\xde6a858dd051c09d537947d73f1e27fe', '\x013f3b59eac87658fb4f941ec08a4287b8587e9802639f6731f40753e059e3b78378ec0fbd76e210524bb0f5c4ea33ad5b95439de9ccdf89db6fff01aefeff005815f89ceaf06df4960f79f3cb89c4d5e7a8ec35b72c535fcf4c334d4e27586d1039f7b8a49236562e0fd523d5d98e11344c61ff05b61a5a59b4ecb9872a20e0aa6e47d4fddaaf2262972ddc2b41f5409b9e0491981e36cc8940c003e5f0eea043a4d0ecdd34280d3669f4ddb6ab7197e2178dbfced52f38572a24803c94ae9a1801ab366e8c47f88d6018f4065f3a709f6d67bae6d66d06f4f0e9f13f01d70548027d28bc228eb120253f93669cb1391bdbc46bdc69d41f84b4bf910c9b0a58a7267ea4f165b5ba2d883a2c819a102a9529be58e8d38e72703c9b1de22519a35b308351dc09914281340fd8749100f5d7a1158e56c8f12aaf36c85672130aa2ae558aa3e2ec4331c24f88d2d1cfc2d2a4d2b76f0bacbe0bb0b1eaf0686d175bfda7d88781576350c518fe9d16262d09b6a5176d8e46c1863ec588b521037121a609917b5348d3f7415a00d7102d81b7ef47390bea8bd5aaa32209a377e692271089ef17f87a7e18af3cfbb9fc2c4deb06cad23ed597eb43a636da167e7eea9abf15958fd9d03b40b172e5ff7a3abc868df309cf8d5cc39a240598b41f7945c0116f0bb39181f5d603cedcdbc8097fff6604c3510cff631940ca65858888353ad9691b5dd943b114287d257441112ab3ae03b3eeaddc41f9bb3c89d8047d4c3deec225865a25b39403ae62a218ee813268f858ab37106325480907daf9d3b808975b4fa0d06f92602b7f689940b7467e66739a91632cee1f0c0f53f1357acccbaec78715460cfb988595edc20c95d1af634e68180e1929959bcd3d1b601e6958b86d2f12a2b6e97d61535a0ad04dccf23540e0bf537fe407f000a13629ac132979d4026fa6e12758e2b42efe3b772fb7fec74a5b9806f5cbb9788e2a5c4389237a2fa687ff437ede25b8e9dc6ce01b5f36de2bf5c0d63d5053431412943b9b66e8b320258085fe5fd451eb288d0878c080eb6c69fa591a39eb1e98d3048be17d26056adba247e7253b62c2e55d0ec1b6052eae0e488b9bd729634f735570635837c21e6f86e9f9bbb2a4df5c9faa799c78b335b60c945db56906cb8e42b7c5b1c848a2d44e0412309261088c630f575530a61059ed46b97892b56d024e4508dbee95fa82f2b5a98facfb66d202d7ad02f199d8983bcb735181eda3541fa7d757feca48265a50389bb49c70f0e549d2685a361e7c32a91985758e719c4fb6b3f95cf206053272d4db6204baf0e734a4fe51f0563686f167d69a2771a63cdf4d158331764c5539d40617e23bad032655645ccddb4b350cbb2a4a3d7db03fdb8c9df12897a848c51d6a9b094dd089d7e55fa50325032603d03f7e1391bbb43d071e90c5aa786169b2137aaa01b3581715dc5c0cbfb99ae3d277b61534fcac78e56a34c5d50487a787441039aac544');
INSERT INTO public.tags VALUES ('\x1974aafbfc2b974220ada5833df5fe28', '\x013f3b59ea8ef7c9a8e2c498a65c1c2a0b0ba6007785bb986c7cff41bd74245328497c8c759c17df5605918ec0fcd8806bd016710ef06f515d8ef0074c92199e13027c09623dc4646de9be1e690e4dcd4169812efd20b52978958d8654ce00b4236146d2c7ed02117ac5aac4982293c23616d5812098accbec546fdf70117e6857ca4c0bb715d4d95a5e105df083de03c6c60bf27ff43511cf836ddbdcfb27648a3ae8420a7151c74c31559e4e325e8ec263e35a8cb5345f997d942164266ddd7f636defc03c3493eab8db1210c526341232cab99dad30ff82b3ce0ac3185a351444b7c584c381dfb2288453f5aa4d3ae42be5bb5ee27d247ac5f022b3b67bfc17a77c0e1a46a5692afbf1963321fcc7307c2028e5078443ec98cd7724225987f3aa25c6943e903cac8f4bf05e0fbb1836be8e36b69bc66ad369a952e75f99f7179aeaa9cc64260988888548243c4318f83f704c727f73a16b3da60d14decfeb261ae5738d7e39adbb55a2bbd09ab6e555da4af9f0a040ee3b4ddb18628ed96bc9a1de8993cfe7fd54ba7c09a04330c11dabef81eba67feda56ea2c4b557811e9e69622c1e69fb65894b678c875d6fea930c9bb83ba106adc30f4341430865049c1f7053a8d8ef9363ee85f825260c1e32fe964a2078d637365ed5a726bf844c11596946f2ee5848ddeb25a539f09d23b38c8b849376a6f70c503f61d14ccfcf7b9427112ecaa1cd2d54184b79261cf414c366ec9abee3f2bd049f280c9d188a105129b8496f39d7ff5d5d97907132fd169bf0e18437a1425152d49e4fa51c276ac8c782b5a0a4362ef5ed18935112283155a14c4bc33d48fcef3d0e7d19f8f667ccf226efd16aa3e462af0086d058fe48da5dee733a8b183a56d33722a33121365674de10bc20c079eca95ae394c7ed6e87ec98f30b6e4cff528554739b0ed2adfbacbf75e9ed87f786a3689cb0fffd832b84aa2c18eaf9d25164e803dc11f8185a1859a61667cb1e2cc6bbf51019a6520a1bfbf776b3cde5263f120c759b7087470cba050946bc07aed4f88ff29230205e63f7d663604e5d0a162694e20ce70bc41c7c9c04506f3f0aa77429e0693ebde0d483bc2a478eb018101ea372708e08169af59e7aa6da017e3befd01f15298da90c17af3392f98e2fe622b7660b870d2c0a04b8078f9bf05e0b12a58d8eb0d9b61890c8e569acb7c09b4ad5a5f1729ff304973d153f4d50ea4337e969f81f909134f381f7e51e2e3647cb4d3e2945e02adb985df69892e3588af1b02179c20d178e720190ecdc6452256c9a24a1b7f254f71d54271a20d671b8943de7064b3880f601397d78da840630de37c43277a285c2292b5a0a0eadbe5aacbdd965ffd9eafeb0fccd28c2d4788374fdcc87a3d6a3b428f080aeb7be041cc2550992d88bd5025a03360e7dceb69a8641bfe033e010826c4af3a04558f1a1327f7bf9283894f87ecfa8a0f7c4bf2d8254b78d4a4cd3e4b9a9abee28cc7bc56463');
INSERT INTO public.tallies OVERRIDING SYSTEM VALUE VALUES (13, 4, 1, 1, false, 1);
INSERT INTO public.tallies OVERRIDING SYSTEM VALUE VALUES (14, 3, 1, 1, false, 1);
INSERT INTO public.tallies OVERRIDING SYSTEM VALUE VALUES (15, 2, 1, 1, false, 1);
INSERT INTO public.tallies OVERRIDING SYSTEM VALUE VALUES (16, 5, 1, 1, false, 1);
SELECT pg_catalog.setval('public.changes_id_seq', 11, true);
SELECT pg_catalog.setval('public.pools_id_seq', 5, true);
SELECT pg_catalog.setval('public.rotation_runs_id_seq', 1, false);
SELECT pg_catalog.setval('public.sites_id_seq', 1, true);
SELECT pg_catalog.setval('public.tallies_id_seq', 16, true);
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
