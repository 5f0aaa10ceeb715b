{#- Numbers with a reason. Each is part of the installed SQL, so a change gives every user a migration. -#}

{#- The most rows whose columns an update gathers into arrays, to see at a glance that none changed. An
    array may take 1 GB at most. A larger update goes through the log. -#}
{%- macro rows_compared_in_memory() %}2000000{% endmacro -%}

{#- A batch is numbered by the clock, at its full precision. -#}
{%- macro microseconds_per_second() %}1e6{% endmacro -%}

{#- In a list's `step`, marks an inserted row, which comes after all updated ones. It is the highest bit of
    a bigint beside the sign. -#}
{%- macro insert_bit() %}62{% endmacro -%}

{#- Where the count of a statement's writes starts in a list's `step`. The bits below count the rows of one
    write. -#}
{%- macro list_write_bit() %}32{% endmacro -%}

{#- The most bytes of the hint `ends`. Each row searches and copies it, which must stay
    cheaper than the lock and the index probe that it spares. -#}
{%- macro longest_ends() %}6000{% endmacro -%}

{#- Up to here, adding a number of rows cannot overflow a bigint. -#}
{%- macro highest_safe_position() %}1e18{% endmacro -%}

{#- The most rows that a shift finds by an index scan. For more, a bitmap scan is faster. -#}
{%- macro longest_short_shift() %}30{% endmacro -%}

{#- Where the trigger depth starts in a tree's `step`. -#}
{%- macro tree_depth_bit() %}56{% endmacro -%}

{#- The highest depth that fits the seven bits between there and the sign. -#}
{%- macro deepest_step() %}127{% endmacro -%}

{#- Where the count of a statement's writes starts in a tree's `step`. The bits below count the rows of one
    write. -#}
{%- macro tree_write_bit() %}28{% endmacro -%}

{#- How many rows a message names before it only counts the rest. -#}
{%- macro examples() %}10{% endmacro -%}

{#- The characters of the call stack that are searched: room for our frame and a foreign key's UPDATE, but
    not for all of a long statement. -#}
{%- macro stack_excerpt() %}4000{% endmacro -%}

{#- From this trigger depth on, a touch marks its rows as visited, which ends a cycle. -#}
{%- macro unmarked_touch_depth() %}4{% endmacro -%}

{#- A name has 63 bytes, of which `_old_` and four digits take nine. -#}
{%- macro longest_stem() %}54{% endmacro -%}

{#- PostgreSQL's limit for a table, so one of that many names is free. -#}
{%- macro most_columns() %}1600{% endmacro -%}

{#- The first `server_version_num` in which a partitioned table can have an exclusion constraint. -#}
{%- macro partitioned_exclusion_release() %}170000{% endmacro -%}

{#- If a greater share of those who wait for the runner holds a table, it locks that table first. -#}
{%- macro majority() %}0.5{% endmacro -%}

{#- Matches the tag in the name of a unit's object: twelve digits of a hash of its table and attribute. -#}
{%- macro any_tag() %}[0-9a-f]{12}{% endmacro -%}

{#- The hexadecimal digits of a hash that a marker keeps for each object. -#}
{%- macro fingerprint_length() %}16{% endmacro -%}

{#- Room for the words before a statement in the call stack, in any language. -#}
{%- macro frame_lead() %}{0,40}{% endmacro -%}

{#- The SQLSTATE by which a helper takes back an attempt. It never leaves the routine. -#}
{%- macro wrong_locks() %}OT001{% endmacro -%}

{#- The objects below this came with the server. -#}
{%- macro first_own_oid() %}16384{% endmacro -%}

{#- A range of 2^i sparse values is respaced only if it has at most this to the power of i rows. Each
    respacing then leaves so much room that the next of its size is far off. -#}
{%- macro sparse_growth() %}(2 / 1.5){% endmacro -%}

{#- A node that is appended to a sparse tree takes one such share of the room that its parent has left. More shares
    suit wide trees, and fewer suit deep ones. -#}
{%- macro appends_per_gap() %}16{% endmacro -%}

{#- A move into a tight gap of a sparse list pushes at most so many rows away on each side, and only if that widens the
    gap so many times. Simulated with seven rows of thirty locked, no gap then ran out in 100,000 moves. -#}
{%- macro loosened_rows() %}8{% endmacro -%}
{%- macro loosening_gain() %}4{% endmacro -%}

{#- The digits of a second in a timestamp whose type does not give them. -#}
{%- macro second_digits() %}6{% endmacro -%}

{#- The characters of a hint with addresses in the log of a soft delete: some fifty rows. For more, it is cheaper to
    read that table whole. -#}
{%- macro noted_length() %}500{% endmacro -%}
