BEGIN
    BEGIN
{{ body }}
    END;
EXCEPTION WHEN undefined_table OR undefined_column OR undefined_object OR invalid_schema_name THEN
    -- Or no DDL could run, not even that which brings the missing object back.
    RAISE WARNING USING MESSAGE = format('orm-triggers: %s was skipped: %s', {{ attribute }}, SQLERRM);
END
