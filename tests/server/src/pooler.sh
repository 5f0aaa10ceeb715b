# Runs PgBouncer, the program $2, from the folder $1 until standard input closes.
dir=$1 program=$2
trap : INT TERM HUP PIPE
"$program" "$dir/pgbouncer.ini" >"$dir/log" 2>&1 </dev/null &
pooler=$!
trap 'kill -QUIT $pooler 2>/dev/null; cd /; rm -rf "$dir"' EXIT

until grep -qs 'process up' "$dir/log"; do
    if ! kill -0 $pooler 2>/dev/null; then
        cat "$dir/log"
        exit
    fi
    sleep 0.05
done
echo ready
read -r _
