-- What lists are filtered by.
ALTER TABLE events ADD COLUMN kind TEXT NOT NULL DEFAULT '';
ALTER TABLE events ADD COLUMN alarm_kind TEXT NOT NULL DEFAULT '';
ALTER TABLE events ADD COLUMN subject TEXT NOT NULL DEFAULT '';
UPDATE events SET kind = json ->> 'kind', alarm_kind = coalesce(json ->> '$.alarm.kind', ''), subject = json ->> 'subject';

ALTER TABLE alarms ADD COLUMN time TEXT NOT NULL DEFAULT '';
ALTER TABLE alarms ADD COLUMN kind TEXT NOT NULL DEFAULT '';
ALTER TABLE alarms ADD COLUMN subject TEXT NOT NULL DEFAULT '';
UPDATE alarms SET time = strftime('%Y-%m-%dT%H:%M:%f0000Z', json ->> 'raisedAt'), kind = json ->> 'kind', subject = json ->> 'subject';

CREATE INDEX audit_by_plan ON audit (run_id) WHERE action <> 'setpoint.write';

CREATE TABLE trend_signals (
  id   INTEGER PRIMARY KEY,
  name TEXT NOT NULL UNIQUE
) STRICT;

-- The samples of all signals in up to a minute. is_rolled is 1 once they are in trend_days.
CREATE TABLE trend_frames (
  time      TEXT PRIMARY KEY,
  is_rolled INTEGER NOT NULL,
  data      BLOB NOT NULL
) STRICT;
CREATE INDEX frames_to_roll ON trend_frames (time) WHERE is_rolled = 0;

-- The 96 quarter-hours of one signal on one UTC day.
CREATE TABLE trend_days (
  signal_id INTEGER NOT NULL,
  time      TEXT NOT NULL,
  data      BLOB NOT NULL,
  PRIMARY KEY (signal_id, time)
) STRICT;
CREATE INDEX days_by_time ON trend_days (time);
