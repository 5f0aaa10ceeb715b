CREATE SCHEMA IF NOT EXISTS app;

CREATE TABLE app.project (
    id integer PRIMARY KEY,
    title text NOT NULL,
    updated_at timestamptz NOT NULL
);

CREATE TABLE app.folder (
    id integer PRIMARY KEY,
    project_id integer NOT NULL REFERENCES app.project,
    parent_id integer REFERENCES app.folder,
    left_key integer NOT NULL,
    right_key integer NOT NULL,
    level integer NOT NULL,
    position integer NOT NULL,
    title text NOT NULL,
    author text NOT NULL DEFAULT 'ann',
    updated_at timestamptz NOT NULL
);

CREATE TABLE app.card (
    id integer PRIMARY KEY,
    folder_id integer NOT NULL REFERENCES app.folder ON DELETE CASCADE,
    position integer NOT NULL,
    title text NOT NULL,
    done boolean NOT NULL DEFAULT false,
    locked boolean NOT NULL DEFAULT false,
    version integer NOT NULL DEFAULT 1,
    updated_at timestamptz NOT NULL
);

-- Each transaction leaves one, which settles whether a commit without an answer went through.
CREATE TABLE app.receipt (id bigint PRIMARY KEY);
