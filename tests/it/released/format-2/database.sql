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
    'blocked'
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
INSERT INTO public._sqlx_migrations VALUES (1, 'buffer', '2026-12-24 06:28:44.090629+00', true, '\x7182e4323b2b759ff85b9189bd91cb967df4bf3165af81dae6d8318456c0fdd23df08a393ba5f169dfa3fa93411221f2', 45777747);
INSERT INTO public._sqlx_migrations VALUES (2, 'library', '2026-12-24 06:28:44.175058+00', true, '\x488872e8ac13e98b92ba160680efc989286de279dc2a43b79bddcb2b2cc7eb0f6a1dd27d3a747583e653cd7e9f63a3d2', 22073727);
INSERT INTO public._sqlx_migrations VALUES (3, 'operations', '2026-12-24 06:28:44.230429+00', true, '\x7fa367c4020a70595d423adf93a6e47462a92021dfcc4049421c6f4aff06f3227033f62ae7565abe368ec57eb4243717', 27693294);
INSERT INTO public._sqlx_migrations VALUES (4, 'safeguards', '2026-12-24 06:28:44.270027+00', true, '\x62ec1bc382c06ca00a75b5d8558125b823481b6832695bd309073534b5ce575d3422b7d4c29ea90dee9fb279cbde5ed1', 23397988);
INSERT INTO public._sqlx_migrations VALUES (5, 'modes', '2026-12-24 06:28:44.299266+00', true, '\x506c4ab645b30fa24cbc3a5456f38a1763bdf9b2f431e17d039218415939b44d79bfdefc85506bdec530f87987e0b91f', 10384769);
INSERT INTO public._sqlx_migrations VALUES (6, 'stock tallies additive', '2026-12-24 06:28:44.313392+00', true, '\x70418eeb55db4e5fd4da5e6a7d5080972e161a09c7f298f8deae95f5ce01820e52c8173583f8865abe28a100c2e2e3aa', 10232071);
INSERT INTO public.answers VALUES ('\x94e16305c235de6d03cf1a637b458094', '\x013f3b59eabd18f173d05afee9c8e070996e5673aa1d049190d6153eeff287ab08845c74d77de8975d4e92741a46c21a82d0a97a4063a0b6ca1fdae705f105a449e87aaff4d8b7a2d2acee549b5d68eea151a6354a77ca18e3bc7c88bdf550b8bbd3a11fd1b86bafab99775284f939cac6e941a65da96ab01aefe6144496654213244f6b726509cf0e0ee81e82fa10c5b3535eaa0c9d902e25b1c835187e2957f0a001e894313d3d40604dcb9bd0a23a61ae82b5cd24b84a481a05e95e6dd8e2cb67ec33cbb6659a1216b161a6c4262e92eaceb1a1ffa54d0c14ae2161ecc11f8404f21a3dad363baeb0f1c2676ab0dba03a879f3bde3a8c623a8028c212a265d6ececb4015c538c25d9efc00813b2ed2700a60601131495568eb013c17e992d2cebf35a0337562184520a5587511940b8673ad249aa2c37bf872b916ccc447bad885d64fdc4d5d70e3724767bc40529fed9192187a3de04c211bcd4a5237280d084e7339461289e37334fedfc0a583722ed95723a0e6254405ee1fb99bb2b9b2fc425e32a092a3aee45e0b2af8d28671bbeeda2feee0da0acba223ff5c3c692f48082a443831329d6e5eb1ef12407b026b713393f7848022255777a149b6f6c5f7f465434af7c538111c9dff90d8eb7429889b7854afd61b302657f3c27ed5246b1664cc1d9dcb10b4e8822a4b62a38fb549c0c3bc3b4118a757e8bbb781c09746241b51f43d7067bc04fa4a2d9d4e0de7b4bea4097eb51604588d406c44fa231f49e8d002652bed69d36eea46e454e7f6a2802610db003cdef534d2e5a2f6f30f48990f5386e66cd5eb9bb9975a91b9aa6cfd41b278058e046677591a1e5d4c7ac3539a3a6b83902a569e6d4373f2db237b4c63737af7aa0b35f9c12e6038897b84228c2069b98eaafb461199257e2621c6138fe982432b0c4710e3c0be7c913f443230edf3fd56fefa2002c58cb882f2d578de64ef15a053e2fad015e29ea407128bc12a201c498f1154e83d8596d8f66559c7ca5700bfc28fa62bcb85c87a4aeb740d3e455926abf14f5ad768f28d8171595ea206a35590718b74bf7cb7d8085bb740167001fed83d0fb61111bcde15d4bd78073a88bca6a215b6e686276a84133ed29f60d65b26e2a7d25');
INSERT INTO public.answers VALUES ('\xf1fab70babb7950ff4ae5f30575c7ce6', '\x013f3b59eaf1b01fab2356f34705efcb877ce5e27cf72ad1d5a8f25340d93082996720826392bf4347743c789abf98b13e0b0f18ffd232225ab64576440557ba29ce5975d9d2a82f53ddf9f16346a0c97a9e36f1fc015858cd4f7ec0713668414fc544838a044c34f140299f3dcafe0d8bebbbe1346a968486ad49804e8c59eb02cf04c407c03ccbce96312e73f8ee1dc82a624732be5c2e834b5caf7f1c3ec9cbc9b6f214f21e5ff1ac02776a3d8d9650b526d8b353106f16e9ca04a9eff223315f3e2f968bfec075cc45b1908922abfa8df6a6bc182c82f91e16f58ba862017c663e403efc2fb774a98c9ce8757e343408824f41ec017d1bc550e2542b614b439794d76ed438de9213e3c264ccc5d499b12cadf1a97a8698891614fad51c15e757c69366b4e00fe8f049bda2b4067f13d159ea5409909c564b217bf57ae8cd69c7c72c336bea55b42a215237f338239959d2d2996e2c7e47c3c302b369ebf06262a50dc67fde8656793ec289c129afb6e17d3ff93eead5cf27527e126c5a7c862940ce6d53ee9589d8fa60e7ee63e5af1201491e7c3c252f6870ff428c056cfe0704a00351d2bfd5e26b069263ec416a85f857bc009fff66bf03d237a10e451f0ceb67b9f6687a2827ddd6462095118cb800e0cfa060ff79eb19e2c1c0aa9846389c0305e4d09b7adcf0723f4449782a4e4c4cb9737f66952f7bddbdc7b1fceed20c7536de6a534a7f3bb52be452549be06b537c9d0a0ead23a2858610cb9f231ba1feab1b0aef57f848c73a78d8a196741ae5c2c7b1194954c2e0e3eb1c3c16af8c6f318823a2243fb3b5fe26539ce722053f1d1fee2c2044f47ea11e58f273f4ad3a78e799aae3da2190ba53777fc2ee840a67370a8c2adb4f774d14ec98ac46ee9e0394185102e4cf5b1ad516907a8aa8725ae9e52af25db5c3a887e3167cfdc880fedbd49ea4ecac3feef7f5a0eb752f41a93889793ee98b646a78d7c8b8e79bc3aa75d15c7c33f88c0ac9ce2f34ed23ecc2f4c2e785e404a9dacb59fabdbc8970e3ea848ff4e993f8dfa3f5db793aacb5b56b741f05959f69c6ecbf597fd5e4bd186823237a97a63c848a468222cfd3135b9f523e1d57acf3eb09f1323b54352f6414ff9230e35d8327');
INSERT INTO public.answers VALUES ('\xbdd776a13a01b9206d2d1999d1012ca5', '\x013f3b59ea3eafc47089403ac4ca0c97e3614ceb9ca219533f2bdb43de4f341abdb76416ce05d44fc6e7dfd664bd2d41971f6916a4b1d2f2515b97adfb1fe114fb127288287bcdb85b1e1d63d8351370cd9e55e434e68b1be2463be4cf6f169eb2d5367041a85945ab17f9cbd18872e61681f1296f38f1703b8953737bcf099d021b6e8109dbe94f201cac6441503b5347df3c02416aa476db7a4e1625f485614f0f6fc7757d53df6215e40bd4f71982d5a4a2bb466dbbbac7fd0a30d4cfe2c667b50fc3dfbe0c84a6ac1c230451057765a30b8cb4e760831da876e5d314b7b176005b5a589df9bbccfe7734b1ae1745159733569abab56044a93b8d43ba3aaa50903a46c77fb4874ad7fc3baf47da4646c1cd0b96be9a6ebe540a6952e81da29a774a03bb736f4aae7e3e661b');
INSERT INTO public.answers VALUES ('\x4f61be1f3052e81c5b486efc15c13dbb', '\x013f3b59eaabeae55098091dfb039cb22b56a3dce46fb53d2335f31d88c2e98fbaa74d2de005d995ad3703f2c833e1c60c0fe35b961e27445c5bed003e31a4217f8974473cd6e19e44e2cabade14c40c7b1778c716b74d944d6e9d9f737ec07e3cda791be85bcdf1ff8a2bed0aacc0279d85e63acc3cad5be624a149be1f1f80f4a0d96948e0831a1abe3098a8f6eac1eacb5942f98ba4b4b3aa5b9da4a7c9a383ba5b4ee7c34a7655f2c4c99e7d65ba1002b2c169d40143c910e02295f66afaccb433abb8972b5ea0cbe57693d55d4516145a62ef9872f9807acc5835038546dfeabe954ef4660a3416550038c1c636e84a66981a43e87504527e773d8ce0f0981bcd9162afa6e3ed1d0bbefcc8441968370b8dcac061b8113b4040a317cdc0e4bfcb796cba4f09aa27184b68');
INSERT INTO public.answers VALUES ('\x2fb64e1fc738ec0ea6d31468aa115400', '\x013f3b59eae993786f536490c9d8b133826524959e61497cb1eb9d3f6851c2c554cd3788822257dcbe914bb5caf24fa61afc16f2fe577377ec275ab74d31809d4712035da4e2c8640183a79adc3c08a3f3195d8297393627d5d03ef17c69bd4105f4f658f4c47d9a3f7e419a9a48a7ced46b00c2e15afb19153e72f3c6f88d5a4e37c9eeec967a1987c12429f2e95766b7497f31ba5c1a7477c6e204aca97673f73ea1ceb4498ea8e2e52e0531128c6833eb3eded10f4c579485fe17f582caceb12c7dc92ad10608d494d07bc40a4c8fbdb46107d3e82c8f633f5b9355b730e8daeb2d3bce7d84e9ab38dc560411044905b85807d9def024e82be9346fcf42284b0446d957efbb114aae7e45ba9019273afb9723b7ad845c345f5e9ecba942d00ccf851cb94c589c50b42b97d4');
INSERT INTO public.answers VALUES ('\xa5272a7b62ee6703e88d4cfcc5930052', '\x013f3b59eaf449ac0cb99ebaf296c94680b28af358817c4a27ccbdd09d3ca3fd867f8aae60fe1673b1e776f945e9ff76f9916b7a12ff09f23068d050ec545b8dea05a7d682384da6b020e20d1f5dcbd28acec7ab435aa88a5d05c03ccd723548475e682dc3c3d9d1fad7114bab02e4b2a4045d005dc4be77fa6a8c20be0933712985db5a29c1c1ffb83ba9a46ad2c7e18e2ab9d9db48aa35345cfe6c42a2016443e7b2ef1511c3f62c5b221e5f6f0f67b31b1d767d1cd0cee85f712b2924efdc38b5b867735c9e401b98a1b9f424500a9a01f32deb3292be8a37bdf155bebc84a4273cbef3dc5145884a8eb280334946c7449ffa01fd51ed546c05e95d1ddf37bdd3522b2622021896cc95fc5d31b89ac876f2925447ab773c30a539f006766b939fa5cbe61d6df9e84660582a05b3ffb65ac4570a63ff70de6b64fed0181113a0f93097caccddddb3630d759161c37a0476d43a6bbae849b117bef02db08f1b062384a2c62c2b05d67084226d05494fc14b33a46bfcd6004b06dca8b7fc7681c8b0b003e9c7d342e69f449490e80623f98d631d7e3fa85d41ea7e7befa29bc32401413c889d5026c39c654fd2a6c2c7f175c2e13f9d7655637de2d912b8adde4e5d8f211368399b5002b5313830903d877083ae53d47c095e6811c99610f3b0c4616161b0a01204554f99436d602fd06426cf806218e88bff8b0dcd4a3abfcd420adf59b7c9cd263ffd1de0cc82e4f853ee6c730c819493d9614757cd78b686c4e20eca3c173e192b1a147e0ee964a8113098d5372b851c18eb00eebea75a96222d9b67ba91b521078273739ff57988ef93cda3b3875c1a22e112c176457c0259fb8124bdfd69e56272b744694984858f585c80c24feda360d0b60df1439ae425c98a6c4f7c6aa4d746b6bd42f794cdebb2208b1aa4b4a3272dea76ad883f23661a587a9cb9d97e4676ec6c5cb7667c75b4f49ec6e6ef9e931fbb3f409f1920efa4f7d2501cce0494e11f9b7a9668348abc7e5f2eea441ebbb9b070382b610afda4d34a839d8f4546ee75571eafbd3e7768e4bac96bce0db94af19a7dc3b78a24b5ebf465f987ecdf6a0b581d91733caf8482185f31bb80e6b39c3bcfcdb8fb30ef236250304b2bab6ae01f44');
INSERT INTO public.costs VALUES (2, 1, 3, 0.030183632, 0.002867333333333333, 1114);
INSERT INTO public.costs VALUES (1, 2, 3, 0.5064314013333333, 0.040847, 8926.333333333334);
INSERT INTO public.deployment VALUES (true, '7762233c5edf1972', 1060854250, 11, NULL, NULL);
INSERT INTO public.history VALUES (2, '2026-12-24 06:28:00+00', 0, 0, 0, 0, 0, 3, 0);
INSERT INTO public.history VALUES (1, '2026-12-24 06:28:00+00', 0, 0, 0, 0, 0, 3, 0);
INSERT INTO public.library VALUES (true, 1, true, '{1216008154}');
INSERT INTO public.nodes VALUES (-7778461375550234158, 0, '2026-12-24 06:28:50.126096+00');
INSERT INTO public.packs VALUES ('\x5e1f2c32f7a0d38e170b1ceeb1656870', 1, 2, 'ready', 1, 0, 1, 1060854250, 7388, '\x013f3b59ea4854f28be82b4cc581ce46b972efc7be309362c3663826254e8139f9c5e6e4c42003f493f5b69e142cacf6034f695d2e11ed1c80dfaa671df55e2fc4319b07a613d03e5bf1a13cceb069721285cbd13b609dcad5b45941be63df3b0b1ca6938374812f05a9de83cc8883604ccb0d1bd661a3a688ae176d184a72635e141705887c68cb28b83f9e58d68606035afe9aee72dc63a3e3c7c5fa669d450dcc948f6acf1f4c6384223f0e4a111bc38c47caf94a9c56c5bd036813c2b3b2f7065d2226c80979d3d91945341f4598aa282620dedbdd56e0127826fabb579b1934404085e2a50add93b9bf8d09dcbf60299e770776256bed3e9503a5edb7511e0ab4ee82770018e67947e3d20ffc9469bff6542b02a551da2f7e96d4e12edb945ade4f56fba0fd8852a368f13e904ad9c24f23e0b06b2a157f1daaab95c8f94173afaf21bc200a6cfce3710f48b39fb54271d692ce957d856ece2884aa5a341b8276cd3dac35cb632181e975477e3f9997b44f297257b7461eef9e53a5a725762a0f91a6229e826a8132f5110f412bd946d4296f482b33de8d70dc69b42bc56718c557bf0b380d26e6c7f77a17036448889a1d40be67af4c90eb4d49d527da9279f93a3c3701a86029858b884f06b8d6eee2f82e52bc133f14dea5a319c29ff441893046e484a974b76ca4ab6446be8aabaae5ffae9c9a4ce611e2cbe8e44f9078c9f9837f73161cec748f42cfab1bc149a781bed4553d35462f9488766fddd79c9b201d9dcb72a89f2fcfb0', NULL, NULL, 0, false, '2026-12-24 06:28:45.135617+00', '2026-12-24 06:28:45.135617+00', false);
INSERT INTO public.packs VALUES ('\x7bf00b2be6bdcc71a8d817bbd76f7936', 1, 2, 'ready', 1, 0, 1, 1060854250, 7528, '\x013f3b59ea4e35a5a810be430471786548e3e0247f3a7779ccd1d9af10a3b41e68c43da8a80ed2f002007b98301713bfce49009807cf5b6fab2f92acb2bda9539fe2a625454164ff99308ce6a0b0ad0c04c68e7f4be2775f00101ea29f47a80806e29979e35f49e134f47a3f13bed6362136b83406ba8694a2712d3e0cc084560a0325205fa748bb397edec1762843abab4f0777a3d90ac4a9ee4c8f1e626ad1ef3aaf56226481d298232fc331227d95634cca0cd7d345f203ed303815ddd043a293e465dc06b58f8915c1ca5aedb339e04b522e9753e29ec0b4a46b3790207fb828f79621142b7143f24350db56fbedb2f3c963906a4841805d881a15cb68f179a83f1fecba4472d441ae47fddeaa2896c0f180008b6924a53028250460168c402c84a1cfa40a09f89e486b6241ee53d7d8364813282ef09937433fec7c26377f7cf2de8df7079aab7912e9a5dc36096b22ee23a7e498ea81682e219bcdffb241e6bfc54075149bc71056d8b38b1cc0f4de34c74c4ed89b16a84dcac337a161d55faf077b74faa3c06e3a03fdb9e83e686c8c840da498580111e735bac2c82d27b5f2e6588110b9ff06779e1b3c68c71d8944ae90006899525f08f4388ed5cf59beb1e5793cf35bff84538dc95fc2d37657184dad521a0e1ce0b1494c235b2fa21bfe9d1268a3a34bce83cad3dd0f19304550553db28d812ebad94a78196372d8c03e19d960011f8106162adfaa07d3b788d6c2a15bd68a32243f31e5187449c1369cd7bcbd04133feba8446c', NULL, NULL, 0, false, '2026-12-24 06:28:45.121179+00', '2026-12-24 06:28:45.121179+00', false);
INSERT INTO public.packs VALUES ('\xc6fc053f38bf99249a49bb5f1ca69769', 2, 1, 'ready', 1, 0, 1, 1060854250, 0, '\x013f3b59eab81efd6d543ccedb683e0d6db0360fb3f6940801ebdb98280edc1ece93e36a2b0e1097d4cc79b4aeb2f62cc51bb95a1e5d61fa044db36e1acd12f9c47f5054150ce1dac56ee50954d5ed9c199d9be2299479ae8b3950bc11fe44e8454c4879c0732f90aa7e6e42ef89c4adf16fb1d88b9b0ab3d89de206325008b2348ccf626b50d973de1aef29d65df9537be4dd629919221987a6b090bcff1e9a28e79d4fadf1323c8ce8b7bd16fa1fd00d3b8b621f8cd12c1bd987b449163cba3e32234283040e14510c48e5c5e46ba126c5023f9e86dbf480bab6da95a11856b1fc10841aa9e4188812d7770f7dc707d1f722cff44fcc7b3a8aad9ed07958c7899ef451af2b40ebc78e1739829c056b01d240dc059e33183cd5f7f09687384a16844b4202c458506d9f57ae60a859c3302b86af9747e64b37cf618db49dcacb035144dcf6206e48a33e3d58f410b68faacb6e4c544875265e809c61f94cc1875fec47f8f51871e9eb2a171c9e5d0ed9d326f7d74ba4ee7cf73ff05b37b14366da0e37309a3b0e3ead1cc074c7f5b65243f909f371a2ad79fb401840958bfd6b4d6722d1426f59af2540f119efaaf3be5f86804b27934cf1c7f89a87b9bab406fe4ced375df7d0ab2435b5567a82852684368ccd0b69191fa5c6df3f334a9da8671d4933a82731e88b8f9e5b79e56d20fe03506d045717fca4b9f1280e2c728c5fa2bd12ea36a3b889caa04fb1702219988c4ef755288aba923cdf5e7251760caf2a75999df6f432d869dd9528396bbca73e199f77443793baadc8185451f22db01ba86c808d04f6813f050f2a4cb43ac6f2b6526f0cd9a0d4f4fa7f29aaa9adb3bf714865891bcf280a51cc608b9d9c08237c5057a6aad30b4b8189178b7a7b9b6d0fc70d4c9c0640f7004dcc7ac52be4c4807ec04c1bc6e65cdeb11385d316cb4a71723b416bd5958bb0d9d05f7ff598118be6864c4986abb5b89cfe468994107783be7d3b6129027be0fc6a5a4260d8f9b45a04e982f45c7fdcca6d608e36564464dc2e770596e184bb87848cff13e6c3b4dfcbf307c3d74be675728141d9cdd6194b7098c0ce287f006568005d02c266077a720ed289e865adff7c27bb2b0253b9bb1c0e2c06349db91fea', NULL, NULL, 0, false, '2026-12-24 06:28:45.674619+00', '2026-12-24 06:28:45.674619+00', false);
INSERT INTO public.packs VALUES ('\x129e3dc5f1e720a85a4f74c39702a32f', 2, 1, 'ready', 1, 0, 1, 1060854250, 0, '\x013f3b59ea1da7767458066d89ec0c60bbf840b049b83c9c1eeea90ad971cd499e86028aceaaa2d93fbd465af24c957e173c2d1a8464a4e393f47e1c95dfc86eec9a522487f1be468b75ce4f5c1c1472ea331daaa8beb17aa88107fe6da36577e17740cd93163fe0c59b2ae72027f67e5a504db012b8ddf3a83f7023a9ab1ba8885acd026b37818ea1f782e0660793cc5829ce87c7443f294b4178441239fbc6cf9d90283d748736ed3eb0c6ecd07f8d7c7064fa3aff7df12d7406e67e4c140f3d6af982f777d0280f17a5d48ea34c7d2be05ac0d12c6a6183295895ff8c7ed43f6eb6ba65b2fa628d064583440c1cdb25d2c9830c7ed60822c53441a7fd7c8f103cba56aac5383d09edfa21fd3d04f918ca44f53a694b11e3fb08897677cce9efa1950168ce164bab26a08db108f1c78e9d920fa91fba985d1b32a3e0b6deb3144584da0bcdf4253c89ac1c12d82399b7d5439c0a594597e940cb3ab56628feea171490746f6738ccd824e5623dc7eec04d56b88140a7f0e8e4c09e840f28f17e585df79dfd6ff20d0a758a08e0fa5869907c80ae0dfc5fd02c72a012efabf2f679bae7a132e0a2d4cba7094a97b7d0fdc4839e4e3ef104a91c4484c95c68ed676f16b2088aa275b3487b896c6830b1aef72ef1d09fc70385abfe0fc3eb4f470df9564c7059cc7d35e4f15422e8494fd4162fe735d6775b31074ef3804458778f1d1bdcd6ced41b482a372c406f5fb7ed9190404c72e024b12c552857cbefc03ef8f9d34738accc6683b6b6a669385092273bf95b3f969e8bb1b673f25a2bb36229d33b537cbc122cbfb35306f2efbae3c2283c551e6b34eaf2e4881c6ac6f8e9aaaacae46cda4cd78b4ac8a721b03220fc9dfc0be124afaa8ece1f553978f39d9d155146ffbbba81bb9562f3cb3fda3018b98665da665b6a24c5bdb4f2fb1f0e78e42ed6c57597e4cbad8c7b9688b8acb1508c4b1eb1c6021ea144b9efe189602da140964343eb4cec6bc63b0613baa8aa66735f17dd3d0e15d750704739ca963c13403e64e8f63a19b5db89fa1efffc38268eb67344ee066746e513361f73d311263b1f3cc88bdf165dcd5508b43d91b5522132b962f8f19e6eea05bdde8ac09da833b8c9ea3a93dd21a306', NULL, NULL, 0, false, '2026-12-24 06:28:45.859929+00', '2026-12-24 06:28:45.859929+00', false);
INSERT INTO public.packs VALUES ('\x74dbe6d52bb9991cd890f97e539b1f05', 2, 1, 'ready', 1, 0, 1, 1060854250, 0, '\x013f3b59eadb925384686cbf62994de83cd89e7837e17b94e1a58a14ca7d7988b5944d9d635d0a912c2b41b5c72e8709acc8cd6fbbb4d57c7010a272970a744752e41735c615668165daf19a365fb0b432eed04835bae8b56cf4839eb5c4bfa33d34be2cabe032d93b45056f517aacfa3a8c6d26df2f837bc910c105ec1111d39be304ed1c370a4fa24ad5005fa49af4b4cf783e8bada97ce1308c64a5d19c02f4619074e8a9a74fa919822d42b30162fb56d07c6035cc4b639f59c5df97172fa27a4fdebcba14b83078b5e5959946ba9568b714c676f05a921c5b6e1c9c68f7fdae84674052cf0f43a4a421b3c7c028aba9209dcef55dbc0b2755c5e3f1b79fab033d1b46737824e6b435ed31565f5055c978c1f4a63c7441dc8eae5130bdbe10fc0d45fd9b7f734bd7ae570ef1f929b1cfd945993cbb6e7d19f781d6140952be11f88b8e8813ea3120b0381ea16509cf2d9516157ae156d533fb5bdd9ed87b6832d5291aeb89271be6fa889c31dba4ed9343e8dd22dedc3e28044427f9359deac238f4fd99de0cb7962895e4dcf6f7f604ab038e1191fe03975b60f0facb4445c836707c68ebaa0d5c5b9c32bdcf48cb7f20e20174bcc83284d124d0eec6bff946cda12070cf50d238d7dbbb6cb3576dcbfae1a757e3cf194e506168c181e94e003e5203b23f8d8838bc6d147b743938b6f93326881e1ba450aae1409c69be8b66d3473189d24a500767b1b6a8638a15ace3d846ce0f06ee216bfbc7e0fd4807490a68914b3681dda4bfde9340dbbab20fd2064f3ce297593f31be15fc8e69cd693db29cefec3d42f3a8bbfd325a5520c021c85cf47d5fa14d443a7c43883f23288210d3c497f399067e6d834e954e4ce57faef128d2e934d07c0b7aeb5ef60d2c86ad663db51f106b5a57ac88de61a95c38d7e3f7f60ca7530ab868e1296f88ee91396e81707c365671e9488feb465f3757cdc6a122e1d317618149be846bcec9c95c4a4b33fd056797ec0e439a7ead67ada0244a77ab41fb4f5cc5a003e79a49a8623aea647703cd4d847d2dc5b4e100b1816486ff7b19f96b0b2a1910a9ceedcc0f1835b58acdbaabf60a2872da9901d9e48111530a9500513e639632fe0e6849cb6df67e7569b051d044', NULL, NULL, 0, false, '2026-12-24 06:28:45.879439+00', '2026-12-24 06:28:45.879439+00', false);
INSERT INTO public.packs VALUES ('\x4cadb67221af8442be8db56417e1a6e9', 1, 2, 'ready', 1, 0, 1, 1060854250, 7753, '\x013f3b59eae82a80beb22b50636b20ec2648529db325c41c97753dbf6e51fc98697442b9aec3a06a8d1ef23a6016512767e7966858358b0760f154fc27ec4e01780d48df56403e8bf316bb342a30866b890e6ffb895bb4eb8d44ad536a1090c09daad31d4c053fe02cdd8c1d7fad844667d0690c71b402e39283ec4c576a59fac9138949b72d1d2e49f24e939ae21ad0bcde53848cd420da95a8b8238af65f5f12c232429f97e7613d171a5cbfb98013e000086bacba5fa5cc10ba32e330ee112d79eb3704b2d8e5f69888798e9c3384b441e385c64c15287476f0d453c151906769e26ed198db0448be93da79d15d069eef9181c64cd775ac2ae8c0be0b926bfb10debdac0f5df314e5ca30112078de915c791879d52e2e244b9ef0627ecb388f8bf66f86c6389bccb954d11fa439ffc26b5f4af625160f75dca8f7ab6e1c3781a0a520f3195964c3495b1adc8885214f44ae62d64f814caf705385f654d7f6efe056c9c261378e2871d85ff7ff05c7ced9d027fdf33d52637424b46c46d9ffc7ab98d06fb8f8311d8daed458074c40fd64c9ca1911d18c6799dd58945b7fd05474706118acfc844dc3e0ac7a66d1d56b2dadfe8ea03d69516c0a5fb9cead8cc033ce3dc92fb64fffe4c9fb743951e6f2eb1a9a68d98d218fb0343ebb56458008f957a087280371e9e65c3fe56374fd214dc859f270cd5f57971521bde10a7fd04cf269cdd4d2ba108161f4170056189ec72760c6c0f11b8af41e1d039c8beca3a82aaf9c57bb563a03b0981a', NULL, NULL, 0, false, '2026-12-24 06:28:45.136933+00', '2026-12-24 06:28:45.136933+00', false);
INSERT INTO public.pictures VALUES (2740828598409012674, 'present', 'active', '2026-12-24 06:28:44.698068+00', NULL, false, true, 1060854250, 1, 0, 0, 0, 0, 0, 0);
INSERT INTO public.pictures VALUES (3838817856062685523, 'present', 'active', '2026-12-24 06:28:44.698068+00', NULL, false, true, 1060854250, 1, 0, 0, 0, 0, 0, 0);
INSERT INTO public.pictures VALUES (4701502929109323775, 'present', 'active', '2026-12-24 06:28:44.698068+00', NULL, false, true, 1060854250, 1, 0, 0, 0, 0, 0, 0);
INSERT INTO public.pools OVERRIDING SYSTEM VALUE VALUES (2, 'work', 'work', '{}', 1, 3, 25, 3124202400, NULL, NULL, NULL);
INSERT INTO public.pools OVERRIDING SYSTEM VALUE VALUES (1, 'flip', 'flip', '{"width": "240"}', 2, 3, 25, 3124202400, NULL, NULL, NULL);
INSERT INTO public.rotation_schedules VALUES ('0 3 * * * (UTC)', '2026-12-25 03:00:00+00');
INSERT INTO public.site_policies VALUES (1, 'managed', 2, false, '[[rule]]
name = "blocked"
networks = ["203.0.113.0/24"]
then = "deny"
');
INSERT INTO public.site_pools VALUES (1, 1, 1);
INSERT INTO public.sites OVERRIDING SYSTEM VALUE VALUES (1, 'shop', 'live', '07907e64257f3473cd9e53dce06fa95a', '\x6cdcd94331e4f722d207163f0166747867cc342b874e6cdca14781e0dc997a16', NULL, NULL, '{shop.example}', true, NULL, NULL, false);
INSERT INTO public.store_markers VALUES ('7762233c5edf1972', -6236079839009234107);
INSERT INTO public.tags VALUES ('\x5f80c98854aae10e07590adc4ef35f12', '\x013f3b59ea419cbba5ff51c670c577eb5925efd4b71bc4667133400d039ce375fed238ed280d6c9efa301a12327aea7e5fd6e6bfa7f72a076be8b0876c15e45d5ee62f6db0de00eef21b69698932188a35e9cd35cb1738cc64bfa1250a540b2d2f1a9b2094ded75478e2fa132730de091aa68641b59614f8bf9892d0a203f2f891a72cc926f0b78a413c870548ce5c5e9261bf9af12dc7612de896b481ae50be33d3023c8e3cc02f24d0b118fc7228771aaf673b7f6ab480d8c7442e6d11b6d02b03097d5fef2610a90e41cf5bf6bbb8846aceefc2c32cac1240103373696d36db1b235c455e340c448cf998d75262da95c00228f71a4225a283ef04ccfc5b792b82da8dfb239e8ac50095275b95b908c99f2165f2bacc05f3194d03984e25efb8a06f69c575bb45e76c7b80aa49a715de9194360545e11776ef321266dddd0f68b842509072912fb3f9cc7b11511f67e256c51b3bce7e7cad4f204fc1b812b84bab6a0de03a56372483f23ce968f73cfcbf563c0af178e726dd928ac23b7682eb40b7025e89bf072f965f9068db70d0fe92e05b869f9dce032bcfdba5b96958397e427970d95ee704f363c6c3b0ce35f9fcfcf5186118ac48fc318c0245f8389bc6068852a7f6b86f1798c60634abac665d498ff93cc17edf9b1b3c2ebfb5da27a6b3041364e53d6e3ffc4a16993fcf0cfd2648ef2bdac0941676fb366c2c9fcc7ef0597ea71e2930686291e6f3668b38a1cfdd41fc582d844289a8519dd8bb5e27ab705e59ff201986796945d5f24f815340049486f3ec896e80e22852e768db2124c3388017b3de534d9f98d8234e318805a3e903eee18f80efb96b365105b47ec6743b364d829b9fb8795e310306ed67c794959b803d446e1c771667cc52452accf8aadcfff986e24ff78183def3ecdece49a3a833ab942a219d47dc13aab61fc06c55d1a90d6970e6d9a8449adfb722fa63528d7a0f892a0964698aaf9078fb5e6b237fcc481fae6e87c124a944e16e9269b6b9fd4aa9f28d34a52aa9aa61ff9f2282c7faaf11dfa3fcc0bef50d90ad0cc78a37d88d898a013d51451374b6ae608da61a3933b1c3f887043b3ea9a79cb9c7a597acffa24b63908ba9f186e48b3fc34c029428e8f4d094b5e6e9751e92729088b59d2013df31294fc23fcb8640b0402fdba97b2aec1eef635c73156cad746b207e11380c6df9331488646b684003ac4b4ecd611b8bce740ecbde7a101233fd07f67d59713b2d44116860f6af9cea6c90ac78ec7406ed341c8b4d60e97e15086ce99d9ebc46e9c7df333ca03c9b9509736a5cbddf1eb02ee9e4758f69ecdedbf923e2428d796817af5dcbb4c1d00adf33f808d24c78eff1d8d50106be3db47d694944fc136db7cce9f33b991bb3c5795e1891f5d3453997aeaaa325a8992413f05bfb8155fe9a6aa42727cadfb88b64a9a89165a72d09bcda65cceb0b8d5e81e3aca964c86dc9454d242a7f9cbc28fce6ed0ff256f01a5fc1');
INSERT INTO public.tags VALUES ('\x889d62e17a33523ef397867b84d8a768', '\x013f3b59ea33968e56407f1ca8d63ed3139cb09811fbdd42fb004e37031914d2a40342df0fd3e345bf8b9198c9ccfc74b561e7a9808101bb3c90425304b6a69aa74aff4d8c6a3f690a0b82445dc3aa5c54e89b2e0e75ba74bc30c77afcce32c144440c8bd88890afd7b30a0966dab4b91212e4d436375bdc47eab3c8564b694e545a6d4d9efda5f99e0e5be5601877baa52c0080776fdb6e3acc85cc0986808577466a5e2eb8bc4287f24c82d44c99b1b0959b9d0a6bb1671d9b4d6d2fc879c7854a1fc723dfca6f331131ff8e940ee61469c0db9b35907cea89e16044abe77131ef37d4c6ec2de639469b076c67d87ecfc94d196689b4b0d42d206d938a2e77bd230f6667c07236c45bed31c89264a1a3f37b2918d4ca4ab4912097c55f77a40dac287d7a474506ee1dce92733326db97bb557bd164eff2e77354428cb627700612b488f0e846eb08b3322ec73bdfac95b24459e9e3ed3f0fa2ed50cc82b149fe07f18bcc6d1156638a5acab27b8ab3dfabf8d1d4d7d714450edbb66e59d7d4ad2bb667d279df0a0277e17738f034e027f7939ebf406113175076f91e6e2894780f0ca5f50a6166d4eb58f0cd4b42306ff0d43f09720433d436f5c2920fdc85e61ea3a9ae4ad86d64d13c1fabb979c58a006208587a1240878fcffe07376dec8b7ba26bcd80e91084868c2a6bc416f868ee6bbe360484440dce094bbc610e82ea0f3ec86395b5a5a6d9f469012ddcbf05378cbb24f5e8ba0779eae1c67756b0c96ca7b96768df83542aeee14f29e0096169356b8a3049b5f561cb6cb2ef406e973d2e2fb316695f41f62eec0cc4d662b67afe946006e4dd7b8070caed09194100aca1727b850de55d60cab57bc8ebc9927b55d01f503f31c0e237019b2e961f118fa9a60e73e51254ee89e07735e048e6d39682f4086162de058e0e462537321eaa6ecc70118625dc57efe8a5efe203cdcd1c358fd77674f2f579a521bf420bf747de4243f284bb0b39582c2d552b9c1b06a78a75561c98fc15bb0968b2e765353e9e2d0561e19b8566665f010c3d3291724544148d6ec6f887ba959cb25720ce9135139dc9026b5def37c141e17e4664313e32a1bb7395a91a8f07f43a89632dd9d9cc67185c49174ff137be79e253c77b10a11737c774e20944df06f68714c60bd4a8a73d76f3431e550b50c711328a74f4f9c82039dcfda800f09deda8041af2b3a1934d9b0b926f7d5c0bda6a538eeca77c0d955435455d09ccc2d5c296ae8ed7a039d3227f2f71d2c2336d0b8d7e314a0fc218ca2d7ca5474cb9a2b966643b6608d5a41babf382b43666e3c21b4ff1a744c21e54d7e02b2365b67d344c20aca3eb1161ee2db7748a6d826d0a665b727069e6cdd834590484eb906b9ac7db3f5a162bb03d867d6aed49f0db073f28ebbd660b7a31d791a3b41c44071f1536d15ef9ec8c4866b40ea96351275ab1d28b0de2427b14b6bcc6ee13ef7727ff9210393dd7c7aa6ff7d332cbd4');
INSERT INTO public.tags VALUES ('\xe9be34fc17aeeb3d92d53eced22cc8cc', '\x013f3b59eaa21572d5c7ef398e7b6e89b022e4e0317f3d745521295fbd0da6d5fa4bd7e197b6d6ecc93433485bdc0b61f86bf426ba267b519ed838ac07c1e4deaadbb812d71924f9f1f30247a7773899fdbcb6b696350d98992b2c28bdd5bda0aeca6674268ec2b2044976dd0305fa14470e5a32d18eb31bfc0c7174d4e342f5dd6a03502a641b13d200dfc99b7d539148c4d811f3337777f66fc3fc403b3c659308ca0eb1e10473c299df11119f3ab4e6b6b7bbf076dcb35d582bd5d98223bf19784a3772ce4199ce9441b3f7a0119ca2cc29c653e4638bb4554fa3557bcc58948abb50ff7f7014db821bac4f5e982a5879aa0a8e210d3f4dc8eafe742f32545f2b02495ee7e8d59c62a9043135aa7fb8743fd705f0717aca1cdc99caf924848d7ba94da206e4a2f7b6ff3b5d24abe1213cfd675e257cd7a27abe5ca149b7e930d6e07f77b08ff5e10d6ba57e4c0f8b267e9e7cceb8a14a13aa506fa909533e5c6089a6006c5fc2692956c425dbdc3ad6fc4a68bcc5c3a613695c1c70932351cca52700e79c4710434b38aec85b957a5542c1eff5d39b2f90efd46cce3aa2993561141ed5c695f5efa4c7c86c8da39c58471fecd5fd33d6edd7a4da85d150c0165a0d7fc80fa07dd72909ceaa9e03a90b217f2b3a201413dbae82c0744c155f29928b11ab04cbb9eab63b43e30b17daabd36737b2259e470c103067559f9869382d98535fd169a2079ca53470540ed0be177e6aa1551f4e67c262ef68349d12fb50a0b6f56b31c4175b6516b62781999d5869f5bec1b0019a30fe11c2f6097978c8a69f0a5d08bfe2b7d27792fdeb19f1cf8ddddbd5dea727ab6505f9d7dc21253d067df4195cc0749a47270683e2160e135e99a5b01eca21e8862475dc9c206da11fbed9baa7863b657ad0b03297f00a21f5c924f53f074be5dae0d5a4110d7e410da0310a8793d09a38f27c459091ee690c83effb58dbfbcb79f1d292451d9a12c79c709bace078b3e40c6500945bbe0fd6f52ed6cce7781b121366a455d31c3e0a99fed0e50bfa5239ba30fc7567c0b2ffd4aec5cf507817d558bb567896f321b6d512b2f7248d10065fbae8587c3db89692332b1ec467f06e26b2ac966aa7b87a8b9eed2255529c9e1c1f54a2ff5968455bff5340a02e9118b35f7c36dcf76dd3da8c7fbafa21ab701fdfe0ca22bfdabe339228e5ff53d3a5b9963ab2ddfc6f8b57ab59321d9f078753d848531abc3f5ac9a6595cc2e3e2b52f797fd22ef451f9a3a9137bd6c0dbef90da64bf8e651a7e50c42b376ec71d7346c3b5f4e9444dbca1c51983b00777bbce5a629c8d67a854773204a3928e0114b22b7de3acd35d56f9108fb398a0af9289b78ca9dc4080e79c6443308aebcbcfb9712362eb096df49d204f54267209bc8fb4b3daaa924901a748b19491e1aae471a24c158939ae38e2d5a5d01954f59d8b53542291e5859c5581cd78694392c26a6a100eaa918501d8fb3eb93b4b5b42746e');
INSERT INTO public.tallies OVERRIDING SYSTEM VALUE VALUES (6, 2, 1, 1, false, 3);
INSERT INTO public.tallies OVERRIDING SYSTEM VALUE VALUES (9, 1, 2, 1, false, 3);
INSERT INTO public.usual_rates VALUES (1, 600, 86400, '2026-12-24 06:28:44.987667+00');
SELECT pg_catalog.setval('public.pools_id_seq', 2, true);
SELECT pg_catalog.setval('public.rotation_runs_id_seq', 1, false);
SELECT pg_catalog.setval('public.sites_id_seq', 1, true);
SELECT pg_catalog.setval('public.tallies_id_seq', 9, true);
ALTER TABLE ONLY public._sqlx_migrations
    ADD CONSTRAINT _sqlx_migrations_pkey PRIMARY KEY (version);
ALTER TABLE ONLY public.answers
    ADD CONSTRAINT answers_pkey PRIMARY KEY (key);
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
