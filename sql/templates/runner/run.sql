{%- import "shared.sql" as shared -%}
{%- import "numbers.sql" as number -%}
DO ${{ tag }}_runner$
DECLARE
    script pg_catalog.text := ${{ tag }}${{ STEPS }}${{ tag }}$;

    -- The rest runs those steps, all or nothing.
    listing pg_catalog.text := {{ Objects::Listing(*installs) }};
    session_schemas pg_catalog.name[] := pg_catalog.current_schemas(false);
    session_path pg_catalog.text := pg_catalog.current_setting('search_path');
    session_jit pg_catalog.text := pg_catalog.current_setting('jit');
    session_timeout pg_catalog.text := pg_catalog.current_setting('lock_timeout');

    steps pg_catalog.jsonb[] := '{}';
{%- if has_sql %}
    statements pg_catalog.text[] := '{}';
{%- endif %}
    step pg_catalog.jsonb;
    statement pg_catalog.text;
    schema pg_catalog.name;
    target pg_catalog.regclass;
    objects pg_catalog.jsonb;
    item record;
{%- if installs %}
    -- For each unit that is replaced in place, the objects that stay.
    kept pg_catalog.jsonb := '{}';
    installations pg_catalog.jsonb := '{}';
    successor integer;
    table_owner pg_catalog.regrole;
    granted record;
{%- endif %}
{%- if is_lenient %}
    -- For each unit that does not fit its table, the reason.
    left_out pg_catalog.jsonb := '{}';
{%- endif %}

    tables pg_catalog.regclass[];
    exclusive pg_catalog.regclass[];
    awaited pg_catalog.regclass;
    -- Of those who wait for us, the share that has the awaited table.
    crossing numeric;
    -- The transactions that were open before this attempt, and the one that the last timed out behind.
    earlier pg_catalog.text[];
    culprit pg_catalog.text;
    repeats integer := 0;
    timeouts integer := 0;
    failed_in pg_catalog.text;
    wait interval;
    began timestamp with time zone;
    first_began timestamp with time zone;
    gives_way boolean;
BEGIN
    PERFORM pg_catalog.set_config('search_path', 'pg_catalog, pg_temp', true);
    -- To compile a query on the catalog would take seconds longer than to run it.
    PERFORM set_config('jit', 'off', true);
    PERFORM {{ LOCK }};

    {% include "runner/read.sql" %}

    {% include "runner/plan.sql" %}

    -- An attempt that fails gives up its locks, and lets the application catch up before the next.
    LOOP
        began := clock_timestamp();
        first_began := coalesce(first_began, began);
        gives_way := began < first_began + interval '{{ COURTESY }}';
        wait := coalesce(nullif(session_timeout::interval, '0'), least(interval '{{ LONGEST_WAIT }}',
            CASE WHEN gives_way THEN interval '{{ FIRST_WAIT }}' * 2 ^ least(timeouts, {{ ATTEMPTS }}) END));
        earlier := ARRAY(SELECT l.virtualtransaction FROM pg_locks l WHERE l.locktype = 'virtualxid');
        BEGIN
            {% include "runner/lock.sql" %}

            {% include "runner/steps.sql" %}
{%- if realigns %}

            EXECUTE $realign${{ REALIGN }}$realign$;
{%- endif %}
            EXIT;
        EXCEPTION WHEN lock_not_available OR deadlock_detected THEN
            {% include "runner/retry.sql" %}
{%- if is_lenient %}
        WHEN OTHERS THEN
            IF step ->> 'step' IS DISTINCT FROM 'install' OR SQLERRM !~ {{ misfit() }} THEN
                RAISE;
            END IF;
            left_out := left_out || jsonb_build_object(step ->> 'unit', SQLERRM);
{%- if installs %}
            kept := kept - (step ->> 'unit');
{%- endif %}
{%- if stands_alone %}
            RAISE WARNING '% on % stays uninstalled: %', step ->> 'attribute', step ->> 'table', SQLERRM
                USING HINT = 'Once the table is as it was, install it with `triggers sql` or `sync`.';
{%- endif %}
{%- else if has_sql %}
        WHEN OTHERS THEN
            -- Raised anew, a refusal no longer has all of the unit's SQL as its context.
            IF SQLERRM ~ {{ misfit() }} THEN
                RAISE USING ERRCODE = SQLSTATE, MESSAGE = SQLERRM;
            END IF;
            RAISE;
{%- endif %}
        END;
    END LOOP;
{%- if is_lenient && !stands_alone %}
    PERFORM set_config('{{ LEFT_OUT }}', left_out::text, true);
{%- endif %}
    PERFORM set_config('lock_timeout', session_timeout, true), set_config('search_path', session_path, true),
        set_config('jit', session_jit, true);
END ${{ tag }}_runner$;
