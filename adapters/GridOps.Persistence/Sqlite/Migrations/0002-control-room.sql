-- Each version of the site that has been in use.
CREATE TABLE sites (
  id   INTEGER PRIMARY KEY AUTOINCREMENT,
  json TEXT NOT NULL
) STRICT;

ALTER TABLE runs ADD COLUMN site_id INTEGER REFERENCES sites;
ALTER TABLE setpoints ADD COLUMN actor TEXT NOT NULL DEFAULT '(loop)';

CREATE TABLE directives (
  id   INTEGER PRIMARY KEY CHECK (id = 1),
  json TEXT NOT NULL
) STRICT;

CREATE TABLE credentials (
  digest   TEXT PRIMARY KEY,
  -- Null for a session, which has the name of its token.
  name     TEXT UNIQUE COLLATE NOCASE,
  -- When a session ends; null for the others, which are listed for ever.
  ends_at  TEXT,
  json     TEXT NOT NULL
) STRICT;

CREATE TABLE events (
  id   INTEGER PRIMARY KEY,
  time TEXT NOT NULL,
  json TEXT NOT NULL
) STRICT;

CREATE TABLE alarms (
  id          INTEGER PRIMARY KEY,
  is_standing INTEGER NOT NULL,
  json        TEXT NOT NULL
) STRICT;
CREATE INDEX standing_alarms ON alarms (id) WHERE is_standing = 1;

-- run_id is no foreign key, since an entry must outlive its run.
CREATE TABLE audit (
  id          INTEGER PRIMARY KEY AUTOINCREMENT,
  time        TEXT NOT NULL,
  actor       TEXT NOT NULL,
  action      TEXT NOT NULL,
  subject     TEXT NOT NULL,
  detail      TEXT NOT NULL,
  reason      TEXT NOT NULL DEFAULT '',
  request_id  TEXT NOT NULL DEFAULT '',
  fingerprint TEXT NOT NULL DEFAULT '',
  run_id      INTEGER
) STRICT;
CREATE UNIQUE INDEX audit_by_request ON audit (actor, request_id) WHERE request_id <> '';
CREATE INDEX audit_of_commands ON audit (id) WHERE action <> 'setpoint.write';

CREATE TRIGGER audit_is_never_changed BEFORE UPDATE ON audit BEGIN SELECT RAISE(ABORT, 'the audit trail is append-only'); END;
CREATE TRIGGER audit_is_never_cut BEFORE DELETE ON audit BEGIN SELECT RAISE(ABORT, 'the audit trail is append-only'); END;

-- Whatever gives a pending setpoint its outcome, a restart included, enters it in the trail.
CREATE TRIGGER setpoints_are_audited AFTER UPDATE OF status ON setpoints
WHEN old.status = 'Pending' AND new.status NOT IN ('Pending', 'Dropped')
BEGIN
  INSERT INTO audit (time, actor, action, subject, detail, run_id)
  VALUES (new.time, new.actor, 'setpoint.write', new.asset || '.' || new.quantity,
          printf('%.6g, %s: %s', new.value, lower(new.status), new.detail), new.run_id);
END;
