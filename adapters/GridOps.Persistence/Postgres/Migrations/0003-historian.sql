-- What lists are filtered by.
ALTER TABLE events
  ADD COLUMN kind text NOT NULL DEFAULT '', ADD COLUMN alarm_kind text NOT NULL DEFAULT '', ADD COLUMN subject text NOT NULL DEFAULT '';
UPDATE events SET
  kind = events.json::json ->> 'kind',
  alarm_kind = coalesce(events.json::json -> 'alarm' ->> 'kind', ''),
  subject = events.json::json ->> 'subject';

ALTER TABLE alarms
  ADD COLUMN time instant NOT NULL DEFAULT '', ADD COLUMN kind text NOT NULL DEFAULT '', ADD COLUMN subject text NOT NULL DEFAULT '';
UPDATE alarms SET
  time = to_char((alarms.json::json ->> 'raisedAt')::timestamptz AT TIME ZONE 'UTC', 'YYYY-MM-DD"T"HH24:MI:SS.US"0Z"'),
  kind = alarms.json::json ->> 'kind',
  subject = alarms.json::json ->> 'subject';

CREATE INDEX audit_by_plan ON audit (run_id) WHERE action <> 'setpoint.write';

CREATE TABLE trend_signals (
  id   bigint PRIMARY KEY,
  name text NOT NULL UNIQUE
);

-- The samples of all signals in up to a minute. is_rolled is 1 once they are in trend_days.
CREATE TABLE trend_frames (
  time      instant PRIMARY KEY,
  is_rolled bigint NOT NULL,
  data      bytea NOT NULL
);
CREATE INDEX frames_to_roll ON trend_frames (time) WHERE is_rolled = 0;

-- The 96 quarter-hours of one signal on one UTC day.
CREATE TABLE trend_days (
  signal_id bigint NOT NULL,
  time      instant NOT NULL,
  data      bytea NOT NULL,
  PRIMARY KEY (signal_id, time)
);
CREATE INDEX days_by_time ON trend_days (time);
