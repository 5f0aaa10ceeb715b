# Runs a server in the folder $1, with the programs in $2 and the options $3, until standard input
# closes. That happens however the parent ends, even when it is killed, so nothing stays behind.
dir=$1 bin=$2 options=$3
trap : INT TERM HUP PIPE
trap '"$bin/pg_ctl" stop -D "$dir/data" -m immediate >/dev/null 2>&1; cd /; rm -rf "$dir"' EXIT

if "$bin/initdb" -D "$dir/data" -U postgres -A password --pwfile="$dir/password" \
        -E UTF8 --locale=C --no-sync >>"$dir/log" 2>&1 </dev/null &&
    "$bin/pg_ctl" start -D "$dir/data" -w -l "$dir/log" \
        -o "-c listen_addresses=127.0.0.1 -c unix_socket_directories= -c fsync=off $options" \
        >>"$dir/log" 2>&1 </dev/null
then
    echo ready
    read -r _
else
    cat "$dir/log"
fi
