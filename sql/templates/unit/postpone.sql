{#- Takes the place of the `setup` function, so whatever removes the unit removes this too. -#}
CREATE FUNCTION ${schema}."{{ setup }}"() RETURNS void LANGUAGE sql AS '';
REVOKE ALL ON FUNCTION ${schema}."{{ setup }}"() FROM PUBLIC;
COMMENT ON FUNCTION ${schema}."{{ setup }}"() IS {{ marker }};
