-- Version 1 of records.sqlite. A released file is never edited: a change is the next file.

CREATE TABLE entries (
    seq INTEGER PRIMARY KEY,  -- place in the store, from 1
    run TEXT NOT NULL,        -- or 'baselines'
    number INTEGER NOT NULL,  -- place in the run, from 1
    kind TEXT NOT NULL,
    body TEXT NOT NULL,       -- JSON, with the SHA-256 of each trace
    hash TEXT NOT NULL,       -- the run's chain
    follows TEXT NOT NULL,    -- the run of the entry before, in hexadecimal, so that a removed run can be named
    link TEXT NOT NULL,       -- the store's chain
    UNIQUE (run, number)
);

CREATE TABLE traces (
    run TEXT NOT NULL,
    number INTEGER NOT NULL,
    position INTEGER NOT NULL,
    samples BLOB NOT NULL,
    UNIQUE (run, number, position)
);

-- The end of the store's chain, so that the removal of the last entries shows. last_run is in hexadecimal.
CREATE TABLE head (seq INTEGER NOT NULL, last_run TEXT NOT NULL, link TEXT NOT NULL);
INSERT INTO head VALUES (0, '', '');

-- An index for searching, made from the entries. The last four columns are NULL while a run is open.
CREATE TABLE runs (
    seq INTEGER PRIMARY KEY,  -- that of its first entry: the order holds even if the clock is set back
    run TEXT NOT NULL UNIQUE,
    model TEXT NOT NULL,
    serial TEXT NOT NULL,
    operator TEXT NOT NULL,
    bench TEXT NOT NULL,
    procedure TEXT NOT NULL,
    started TEXT NOT NULL,
    simulated INTEGER NOT NULL,
    verdict TEXT,
    ended TEXT,
    concession INTEGER,
    first_pass INTEGER
);
CREATE INDEX runs_by_serial ON runs (serial);

CREATE TRIGGER entries_stay BEFORE DELETE ON entries BEGIN SELECT RAISE(ABORT, 'records are append-only'); END;
CREATE TRIGGER entries_hold BEFORE UPDATE ON entries BEGIN SELECT RAISE(ABORT, 'records are append-only'); END;
CREATE TRIGGER traces_stay BEFORE DELETE ON traces BEGIN SELECT RAISE(ABORT, 'records are append-only'); END;
CREATE TRIGGER traces_hold BEFORE UPDATE ON traces BEGIN SELECT RAISE(ABORT, 'records are append-only'); END;
