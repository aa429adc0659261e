-- The number of the last lease.
CREATE TABLE leadership (
  id     INTEGER PRIMARY KEY CHECK (id = 1),
  number INTEGER NOT NULL,
  -- Filled and emptied to see that the disk has room.
  probe  BLOB
) STRICT;
INSERT INTO leadership (id, number) VALUES (1, 0);

CREATE TABLE thinning (
  id         INTEGER PRIMARY KEY CHECK (id = 1),
  done_until TEXT NOT NULL
) STRICT;
INSERT INTO thinning (id, done_until) VALUES (1, '');

CREATE INDEX runs_by_time ON runs (requested_at);
CREATE INDEX events_by_time ON events (time);
CREATE INDEX audit_of_setpoints ON audit (time) WHERE action = 'setpoint.write';

-- The store now makes these entries, in the same way for every database.
DROP TRIGGER setpoints_are_audited;

DROP TRIGGER audit_is_never_cut;
CREATE TRIGGER audit_is_never_cut BEFORE DELETE ON audit
WHEN old.action <> 'setpoint.write' OR old.time >= (SELECT done_until FROM thinning)
BEGIN SELECT RAISE(ABORT, 'the audit trail is append-only'); END;
