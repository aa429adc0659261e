-- One home for all state that is carried from one plan to the next. The kind is the name of the record that the JSON holds.
CREATE TABLE carried (
  kind TEXT NOT NULL,
  name TEXT NOT NULL,
  json TEXT NOT NULL,
  PRIMARY KEY (kind, name)
) STRICT;

INSERT INTO carried SELECT 'UnitRecord', name, json FROM units;
INSERT INTO carried SELECT 'DeviceRecord', name, json FROM devices;
DROP TABLE units;
DROP TABLE devices;
