-- One row.
CREATE TABLE library (
    only_row boolean PRIMARY KEY DEFAULT true CHECK (only_row),
    -- Moves whenever the set of withdrawn pictures does.
    version bigint NOT NULL DEFAULT 1,
    starter boolean NOT NULL DEFAULT true,
    -- A checksum for each release's starter set whose pictures have been given rows.
    starter_editions bigint[] NOT NULL DEFAULT '{}'
);

INSERT INTO library DEFAULT VALUES;

-- docs/library.md has the state diagram.
CREATE TYPE picture_state AS ENUM ('reserve', 'active', 'retired', 'blocked');
CREATE TYPE picture_presence AS ENUM ('importing', 'present', 'off', 'removed');
CREATE TYPE retirement AS ENUM ('exposure', 'age', 'confusing');

CREATE TABLE pictures (
    id bigint PRIMARY KEY,
    -- 'off' is a starter picture while the starter set is turned off.
    presence picture_presence NOT NULL,
    state picture_state NOT NULL,
    -- When it entered that state.
    since timestamptz NOT NULL DEFAULT now(),
    -- Why it retired. An active picture has one only while it is reused for want of a reserve.
    reason retirement,
    starter boolean NOT NULL,
    -- Whether the object store may hold its pixels.
    stored boolean NOT NULL,
    -- The master key of its object and its tags.
    key_id integer NOT NULL,
    -- Moves when its tags do.
    revision integer NOT NULL DEFAULT 1,
    exposures bigint NOT NULL DEFAULT 0,
    -- Its exposures, plus the buffered entries that show it.
    booked bigint NOT NULL DEFAULT 0,
    -- The part of both that no longer counts against the limit, because it has been reused.
    forgiven bigint NOT NULL DEFAULT 0,
    -- How often it has been judged confusing, and the evidence since then.
    ease smallint NOT NULL DEFAULT 0,
    slips bigint NOT NULL DEFAULT 0,
    exposures_when_eased bigint NOT NULL DEFAULT 0
) WITH (fillfactor = 50);

-- No counter is indexed, so counting updates rows in place.
CREATE INDEX pictures_by_state ON pictures (presence, state, id);

CREATE VIEW present_pictures AS SELECT * FROM pictures WHERE presence = 'present';

-- Keyed by an HMAC of the picture's id, so a row cannot be joined to its picture.
CREATE TABLE tags (
    key bytea PRIMARY KEY,
    sealed bytea NOT NULL
);

-- The last day's exposures of all pictures together, for the forecast.
CREATE TABLE exposure_hours (
    hour timestamptz PRIMARY KEY,
    first_at timestamptz NOT NULL DEFAULT now(),
    exposures bigint NOT NULL
);

-- Keyed by the expression and its time zone, so that a changed schedule starts afresh.
CREATE TABLE rotation_schedules (
    schedule text PRIMARY KEY,
    next_run timestamptz NOT NULL
);

CREATE TYPE rotation_cause AS ENUM ('schedule', 'command', 'shortage');

CREATE TABLE rotation_runs (
    id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    cause rotation_cause NOT NULL,
    started_at timestamptz NOT NULL,
    finished_at timestamptz NOT NULL DEFAULT clock_timestamp(),
    -- Counts and warnings, which name no file and no label.
    outcome jsonb NOT NULL
);
