-- Version 1 of the plant's tables. A released file is never edited: a change is the next file.

CREATE TABLE version (version integer NOT NULL);
INSERT INTO version VALUES (1);

CREATE TABLE runs (
    run text PRIMARY KEY,
    model text NOT NULL,
    serial text NOT NULL,
    operator text NOT NULL,
    bench text NOT NULL,
    procedure text NOT NULL,
    started timestamptz NOT NULL,
    simulated boolean NOT NULL,
    verdict text NOT NULL,
    ended text NOT NULL,
    concession boolean NOT NULL,
    first_pass boolean NOT NULL,
    finished timestamptz,
    entries integer NOT NULL,
    hash text NOT NULL,
    store text NOT NULL,
    received timestamptz NOT NULL DEFAULT now()
);
CREATE INDEX ON runs USING hash (serial);
CREATE INDEX ON runs (started, run);
CREATE INDEX ON runs (store, run);

CREATE TABLE measurements (
    run text REFERENCES runs ON DELETE CASCADE,
    position integer,
    simulated boolean NOT NULL,
    step text NOT NULL,
    name text NOT NULL,
    value double precision,
    unit text NOT NULL,
    low double precision,
    high double precision,
    verdict text NOT NULL,
    source text NOT NULL,
    uncertainty double precision,
    note text NOT NULL,
    typed boolean NOT NULL,
    PRIMARY KEY (run, position)
);

CREATE TABLE findings (
    run text REFERENCES runs ON DELETE CASCADE,
    position integer,
    simulated boolean NOT NULL,
    code text NOT NULL,
    message text NOT NULL,
    action text NOT NULL,
    step text NOT NULL,
    PRIMARY KEY (run, position)
);

CREATE TABLE entries (
    run text REFERENCES runs,
    number integer,
    kind text NOT NULL,
    body text NOT NULL,  -- not jsonb, which would rewrite the text that was hashed
    hash text NOT NULL,
    PRIMARY KEY (run, number)
);

CREATE TABLE traces (
    run text,
    number integer,
    position integer,
    samples bytea NOT NULL,
    PRIMARY KEY (run, number, position),
    FOREIGN KEY (run, number) REFERENCES entries
);

-- How far each store has been forwarded. It is kept here, so that it is right after either side is restored.
CREATE TABLE progress (
    link text PRIMARY KEY,
    store text NOT NULL,
    seq bigint NOT NULL,
    pending text[] NOT NULL
);
