-- A released migration is never edited: a change is a new file.
-- Instants are UTC, as ISO 8601 text of one width, so that they sort.

CREATE TABLE runs (
  id           INTEGER PRIMARY KEY AUTOINCREMENT,
  kind         TEXT NOT NULL,
  cause        TEXT NOT NULL,
  status       TEXT NOT NULL,
  requested_at TEXT NOT NULL,
  started_at   TEXT,
  finished_at  TEXT,
  message      TEXT NOT NULL
) STRICT;
CREATE INDEX runs_by_kind ON runs (kind, id);
CREATE INDEX open_runs ON runs (id) WHERE finished_at IS NULL;

CREATE TABLE run_inputs (
  run_id INTEGER PRIMARY KEY REFERENCES runs ON DELETE CASCADE,
  json   TEXT NOT NULL
) STRICT;

CREATE TABLE plans (
  run_id    INTEGER PRIMARY KEY REFERENCES runs ON DELETE CASCADE,
  kind      TEXT NOT NULL,
  starts_at TEXT NOT NULL,
  ends_at   TEXT NOT NULL,
  json      TEXT NOT NULL
) STRICT;
CREATE INDEX plans_by_end ON plans (kind, ends_at);

CREATE TABLE setpoints (
  id       INTEGER PRIMARY KEY,
  run_id   INTEGER NOT NULL REFERENCES runs ON DELETE CASCADE,
  asset    TEXT NOT NULL,
  quantity TEXT NOT NULL,
  value    REAL NOT NULL,
  status   TEXT NOT NULL,
  time     TEXT NOT NULL,
  detail   TEXT NOT NULL,
  UNIQUE (asset, quantity, run_id)
) STRICT;
CREATE INDEX setpoints_by_run ON setpoints (run_id);
CREATE INDEX pending_setpoints ON setpoints (id) WHERE status = 'Pending';

-- Every signal that has had a setpoint, so that the latest of each is found without a scan.
CREATE TABLE setpoint_signals (
  asset    TEXT NOT NULL,
  quantity TEXT NOT NULL,
  PRIMARY KEY (asset, quantity)
) STRICT;

CREATE TABLE units (
  name TEXT PRIMARY KEY,
  json TEXT NOT NULL
) STRICT;

CREATE TABLE devices (
  name TEXT PRIMARY KEY,
  json TEXT NOT NULL
) STRICT;

CREATE TABLE forecasts (
  id      INTEGER PRIMARY KEY,
  ends_at TEXT NOT NULL,
  json    TEXT NOT NULL
) STRICT;
CREATE INDEX forecasts_by_end ON forecasts (ends_at);

CREATE TABLE history (
  kind     TEXT NOT NULL,
  time     TEXT NOT NULL,
  series   TEXT NOT NULL,
  power_mw REAL NOT NULL,
  PRIMARY KEY (kind, time, series)
) STRICT, WITHOUT ROWID;
