{%- let (agreeing, mode) = agreeing_actions() -%}
coalesce(
    {{ Numbering::Requirements(self, columns) }},
{%- if let Some(functions) = functions() %}
    {{ Functions::Problem(self, functions) }},
{%- endif %}
    (SELECT verdict.found
     FROM pg_attribute a JOIN pg_type y ON y.oid = a.atttypid,
        LATERAL (SELECT a.attname IN ({{ left.literal() }}, {{ right.literal() }}),
            a.atthasdef OR a.attidentity <> '' OR y.typdefault IS NOT NULL) role (is_key, has_default),
        coalesce(
{%- if sparse %}
            CASE WHEN role.is_key THEN
                {{ Numbering::NoBigint(&key_names()) }} END,
{%- endif %}
            CASE WHEN {{ Numbering::IsNoInteger }} OR role.is_key AND y.typlen = 2 THEN
                {{ Numbering::NotAnInteger }} END,
            -- Two zeros stand for no keys at all.
            CASE WHEN a.attname = {{ left.literal() }}
                    AND {% if force %}a.attidentity <> ''{% else %}role.has_default{% endif %}
                    AND 2 > (SELECT count(*) FILTER (WHERE pg_get_expr(d.adbin, 0) ~ '^[('']*0[)'']*(::[a-z]+)?$')
                             FROM pg_attrdef d JOIN pg_attribute k ON k.attrelid = d.adrelid AND k.attnum = d.adnum
                             WHERE d.adrelid = target AND k.attname IN ({{ left.literal() }}, {{ right.literal() }}))
                                 THEN format(
                'column %I of %s has a default, so every new row would seem to ask for that place; '
                'run: ALTER TABLE %2$s %3$sALTER COLUMN %1$I SET DEFAULT 0, ALTER COLUMN %4$I SET DEFAULT 0;',
                a.attname, target,
                CASE WHEN a.attidentity <> '' THEN format('ALTER COLUMN %I DROP IDENTITY, ', a.attname) END,
                {{ right.literal() }}) END,
            {{ Numbering::StrictDomain(&"(role.is_key AND NOT role.has_default)::integer",
                &("CASE WHEN role.is_key THEN " ~ pending_right ~ " ELSE 1 END"), "NOT role.has_default") }},
            {{ Numbering::ActedOn }},
            {{ Numbering::ImmediateUnique(self, false) }}
        ) verdict (found)
     WHERE a.attrelid = target AND a.attname = ANY ({{ derived.names() }}) AND verdict.found IS NOT NULL
     ORDER BY a.attnum LIMIT 1),
    (SELECT format('column %I of %s cannot be compared with the key by an index; '
            'run: ALTER TABLE %2$s ALTER COLUMN %1$I TYPE %3$s%4$s USING %1$I::text::%3$s;',
            p.attname, target, format_type(k.atttypid, k.atttypmod),
            ' COLLATE ' || nullif(k.attcollation, 0)::regcollation)
     FROM pg_attribute p JOIN pg_type py ON py.oid = p.atttypid,
          pg_attribute k JOIN pg_type ky ON ky.oid = k.atttypid,
          LATERAL (SELECT ARRAY[coalesce(nullif(py.typbasetype, 0), py.oid),
                                coalesce(nullif(ky.typbasetype, 0), ky.oid)]::regtype[]) pair (types)
     WHERE p.attrelid = target AND p.attname = {{ parent.literal() }}
       AND k.attrelid = target AND k.attname = {{ id.literal() }}
       AND NOT (p.attcollation = k.attcollation AND (pair.types[1] = pair.types[2]
           OR pair.types <@ '{int2,int4,int8}' OR pair.types <@ '{text,varchar}'))),
    (SELECT format('the action of foreign key %I on %s contradicts on_delete = "{{ mode }}"; '
            'change that option, or run: ALTER TABLE %2$s DROP CONSTRAINT %1$I, ADD CONSTRAINT %1$I %3$s;',
            c.conname, target, regexp_replace(pg_get_constraintdef(c.oid),
                ' ON DELETE (CASCADE|RESTRICT|SET (NULL|DEFAULT)( [(].*[)])?)', ''))
     FROM pg_constraint c JOIN pg_attribute p ON p.attrelid = target AND p.attnum = ANY (c.conkey)
     WHERE c.conrelid = target AND c.confrelid = target AND p.attname = {{ parent.literal() }}
       AND c.confdeltype NOT IN ({{ agreeing }})
     LIMIT 1))
