CREATE TABLE team (id int PRIMARY KEY, edits int NOT NULL DEFAULT 0, updated_at timestamptz NOT NULL);
CREATE TABLE shelf (day timestamptz PRIMARY KEY, edits int NOT NULL DEFAULT 0, seen_on date);

CREATE TABLE entry (
    id int PRIMARY KEY,
    team_id int NOT NULL DEFAULT 1 REFERENCES team,
    day timestamptz NOT NULL DEFAULT '2026-01-01 20:00Z' REFERENCES shelf ON UPDATE CASCADE ON DELETE CASCADE,
    position int NOT NULL,
    title text,
    label text,
    locked boolean NOT NULL DEFAULT false,
    updated_at timestamptz NOT NULL
);
CREATE VIEW sheet AS SELECT id, position, title FROM entry WHERE team_id = 1;

CREATE TABLE node (
    id float8 PRIMARY KEY,
    team_id int NOT NULL DEFAULT 1,
    day timestamptz NOT NULL DEFAULT '2026-01-01 20:00Z' REFERENCES shelf ON UPDATE CASCADE ON DELETE CASCADE,
    parent_id float8,
    left_key int NOT NULL,
    right_key int NOT NULL,
    locked boolean NOT NULL DEFAULT false,
    updated_at timestamptz NOT NULL
);

CREATE TABLE memo (id float8 PRIMARY KEY, team_id int, answers float8, status text, version int, updated_at timestamptz);
ALTER TABLE memo ENABLE ROW LEVEL SECURITY;
CREATE POLICY own ON memo USING (team_id = 1);
INSERT INTO memo SELECT team + n / 1e9, team, CASE WHEN n > 1 THEN team + 1e-9 END, 'open', 1
FROM generate_series(1, 2) team, generate_series(1, 2) n;

CREATE TABLE audit (note text);

CREATE FUNCTION place(entry int, place int) RETURNS int LANGUAGE sql SECURITY DEFINER
AS 'UPDATE public.entry SET position = $2 WHERE id = $1 RETURNING position';

ALTER TABLE entry ENABLE ROW LEVEL SECURITY;
ALTER TABLE node ENABLE ROW LEVEL SECURITY;
CREATE POLICY own ON entry USING (team_id = 1);
CREATE POLICY own ON node USING (team_id = 1);

INSERT INTO team VALUES (1, 0, 'epoch'), (2, 0, 'epoch');
INSERT INTO shelf VALUES ('2026-01-01 20:00Z'), ('2026-01-02 20:00Z'), ('2026-01-03 20:00Z');
INSERT INTO entry (id, team_id, day, position, locked, updated_at)
SELECT team * 100 + day * 10 + n, team, '2026-01-01 20:00Z'::timestamptz + day * interval '24 hours', n, (day, n) = (0, 3), 'epoch'
FROM generate_series(1, 2) team, generate_series(0, 1) day, generate_series(1, 4) n;
INSERT INTO node (id, team_id, parent_id, left_key, right_key, locked, updated_at)
SELECT team + n / 1e9, team, CASE WHEN n > 1 THEN team + 1e-9 END, 0, 0, n = 3, 'epoch'
FROM generate_series(1, 2) team, generate_series(1, 4) n;
