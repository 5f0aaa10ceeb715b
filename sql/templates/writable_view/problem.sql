coalesce(
{%- if is_definer() %}
    (SELECT format('%s is read with the caller''s rights, and would be written with its owner''s; '
            'give #[writable_view] the option security = "invoker"', {{ table.label() }})
     FROM pg_class c, pg_options_to_table(c.reloptions) o
     WHERE c.oid = target AND CASE o.option_name WHEN 'security_invoker' THEN o.option_value::boolean END),
{%- endif %}
    (SELECT format('column %I of %s is generated; list the fields that cannot be written in `computed`',
            a.attname, {{ base.table.label() }})
     FROM pg_attribute a
     WHERE a.attrelid = {{ base.table.listed() }} AND a.attname = ANY ({{ written.names() }}) AND a.attgenerated <> ''
     LIMIT 1))
