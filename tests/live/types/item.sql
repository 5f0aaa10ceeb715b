-- SUBJECT stands for the type under test.
CREATE TABLE item (
    id SUBJECT PRIMARY KEY,
    grp SUBJECT NOT NULL,
    parent_id SUBJECT,
    payload SUBJECT NOT NULL,
    name text NOT NULL,
    position integer NOT NULL,
    left_key integer NOT NULL,
    right_key integer NOT NULL,
    edits integer NOT NULL DEFAULT 0,
    touches integer NOT NULL DEFAULT 0
);
