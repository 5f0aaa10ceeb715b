-- new.nothing and $body$ in a comment are not SQL.
-- orm-triggers: {"step": "nor is this"}
INSERT INTO log VALUES ($body$old.price ${schema} $body$ || label || 'it''s new.price ' || new.price) -- no semicolon
