# shellcheck shell=bash
# Starts the servers of the benchmark on loopback, in a scratch folder, and
# stops them when the shell that sourced this ends.

scratch=$(mktemp -d)
chmod 711 "$scratch" # PostgreSQL will not run as root
pids=()

# stop_from N ends the servers that were started after the first N, last first.
stop_from() {
	while ((${#pids[@]} > $1)); do
		kill "${pids[-1]}" 2>/dev/null || true
		wait "${pids[-1]}" 2>/dev/null || true
		unset 'pids[-1]'
	done
}
trap 'stop_from 0; rm -rf "$scratch"' EXIT

answers() { (: <"/dev/tcp/127.0.0.1/$1") 2>/dev/null; }

# start PORT COMMAND... runs a server, and returns once it listens.
start() {
	local port=$1 log=$scratch/$1.log
	shift
	if answers "$port"; then
		echo "Port $port is taken. Set BENCH_PORT to the first of 20 free ones." >&2
		exit 1
	fi
	(cd "$scratch" && exec "$@") >"$log" 2>&1 &
	pids+=($!)
	for _ in {1..600}; do
		answers "$port" && return
		kill -0 $! 2>/dev/null || break
		sleep 0.1
	done
	cat "$log" >&2
	exit 1
}

first_port=${BENCH_PORT:-18400}
mariadb_port=$first_port
password=$(od -An -N16 -tx1 /dev/urandom | tr -d ' ')

sql() { mariadb --no-defaults --socket="$scratch/mariadb.sock" "$@"; }

# Commits are durable, which is the default. The buffer pool holds the largest tables.
start_mariadb() {
	local common=(--no-defaults --datadir="$scratch/mariadb" --user="$(id -un)")
	mariadb-install-db "${common[@]}" --skip-test-db >"$scratch/install.log"
	start "$mariadb_port" env PATH="$PATH:/usr/sbin" mariadbd "${common[@]}" --bind-address=127.0.0.1 --port="$mariadb_port" \
		--socket="$scratch/mariadb.sock" --skip-name-resolve --max-connections=500 \
		--innodb-flush-log-at-trx-commit=1 --innodb-buffer-pool-size=2G --innodb-log-file-size=512M
	sql -e "GRANT ALL ON *.* TO bench@'127.0.0.1' IDENTIFIED BY '$password'"
}

# database NAME prints the URL of a MariaDB database, which it makes if need be.
database() {
	sql -e "CREATE DATABASE IF NOT EXISTS $1"
	echo "mysql://bench:$password@127.0.0.1:$mariadb_port/$1"
}

# The driver reads the first of these too.
export KEYTURN_BOOTSTRAP_PASSWORD=$password KEYTURN_SECRET=$password

# start_keyturn PORT DATABASE_URL SETTING=VALUE... runs on the defaults, but
# without request limits, and with tokens that outlast the run.
start_keyturn() {
	start "$1" env KEYTURN_LISTEN="127.0.0.1:$1" KEYTURN_DATABASE_URL="$2" KEYTURN_ISSUER=http://127.0.0.1 \
		KEYTURN_RATE_LIMITS_ENABLED=false KEYTURN_TOKENS_ACCESS_TTL=25m "${@:3}" "$PWD/bin/keyturn" serve
	bin/keyturn healthcheck --listen "127.0.0.1:$1" >/dev/null
}

start_better_auth() {
	start "$1" env NODE_ENV=production BETTER_AUTH_TELEMETRY=0 node "$PWD/tools/bench/better-auth/server.js" "$1" "$(database better_auth)"
}

# start_hydra PORT also takes the next three: its admin API, PostgreSQL (its
# migrations fail on MariaDB), and a proxy that refuses the telemetry event
# which it queues even when told not to.
start_hydra() {
	local admin=$(($1 + 1)) postgres=$(($1 + 2)) proxy=$(($1 + 3)) as=() programs
	programs=$(printf '%s\n' /usr/lib/postgresql/*/bin | sort -V | tail -1)
	mkdir "$scratch/postgres"
	echo "$password" >"$scratch/postgres/password"
	if [ "$(id -u)" = 0 ]; then
		chown -R postgres "$scratch/postgres"
		chmod 700 "$scratch/postgres"
		as=(setpriv --reuid=postgres --regid=postgres --clear-groups)
	fi
	(cd "$scratch" && "${as[@]}" "$programs/initdb" -D postgres/data -U bench -A scram-sha-256 --pwfile=postgres/password >install.log)
	start "$postgres" "${as[@]}" "$programs/postgres" -D postgres/data -h 127.0.0.1 -p "$postgres" -k '' -c shared_buffers=2GB
	start "$proxy" "$PWD/bin/keyturn-bench" refuse "127.0.0.1:$proxy"

	local hydra=(env HTTPS_PROXY="http://127.0.0.1:$proxy" HTTP_PROXY="http://127.0.0.1:$proxy" NO_PROXY= no_proxy= SQA_OPT_OUT=true
		DSN="postgres://bench:$password@127.0.0.1:$postgres/postgres?sslmode=disable&max_conns=32&max_idle_conns=32"
		SERVE_PUBLIC_HOST=127.0.0.1 SERVE_PUBLIC_PORT="$1" SERVE_ADMIN_HOST=127.0.0.1 SERVE_ADMIN_PORT="$admin"
		URLS_SELF_ISSUER="http://127.0.0.1:$1" URLS_LOGIN=http://127.0.0.1/login URLS_CONSENT=http://127.0.0.1/consent
		SECRETS_SYSTEM="$password" STRATEGIES_ACCESS_TOKEN=jwt LOG_LEVEL=error "$PWD/bin/hydra")
	"${hydra[@]}" migrate sql up -e --yes >"$scratch/install.log" 2>&1
	start "$1" "${hydra[@]}" serve all --dev --sqa-opt-out

	# Its own choice is a 4096-bit RSA key, which is far slower.
	local keys=http://127.0.0.1:$admin/admin/keys/hydra.jwt.access-token
	curl -fsS --noproxy '*' --retry 5 --retry-connrefused -X DELETE "$keys"
	curl -fsS --noproxy '*' -o /dev/null "$keys" -H 'Content-Type: application/json' -d '{"alg":"ES256","use":"sig","kid":"bench"}'
}
