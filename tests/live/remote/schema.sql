CREATE TYPE mood AS ENUM ('calm', 'wild');
CREATE TABLE lists (id bigserial PRIMARY KEY, updated_at timestamptz NOT NULL DEFAULT now());
CREATE TABLE cards (
    id bigserial PRIMARY KEY,
    list_id bigint NOT NULL REFERENCES lists,
    "Title" text NOT NULL DEFAULT '',
    mood mood NOT NULL DEFAULT 'wild',
    moods mood[] NOT NULL DEFAULT '{wild}',
    due date NOT NULL DEFAULT '2027-01-01',
    position integer NOT NULL DEFAULT 0,
    edits integer NOT NULL DEFAULT 0,
    updated_at timestamptz NOT NULL DEFAULT now()
);
