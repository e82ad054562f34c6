#!/bin/sh
# Installs whatever is missing of test-packages.txt and of the arguments. Only
# root on Debian gets an install; everyone else gets the line to run.
set -eu

policy=/usr/sbin/policy-rc.d

# Debian starts a service as it installs it, unless the policy script answers
# 101. The tests run servers of their own, so forbid that until this script ends.
forbid_service_starts() {
	answer=0
	"$policy" mariadb start >/dev/null 2>&1 || answer=$?
	[ "$answer" != 101 ] || return 0

	if [ -e "$policy" ] || [ -L "$policy" ]; then
		mv "$policy" "$policy.before-keyturn"
		trap 'mv -f "$policy.before-keyturn" "$policy"' EXIT
	else
		trap 'rm -f "$policy"' EXIT
	fi
	trap 'exit 1' HUP INT TERM
	printf '#!/bin/sh\nexit 101\n' >"$policy"
	chmod 755 "$policy"
}

listed=$(sed 's/#.*//' "$(dirname "$0")/test-packages.txt")
missing=
for package in $listed "$@"; do
	status=$(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null) || true
	[ "$status" = installed ] || missing="$missing $package"
done
[ -n "$missing" ] || exit 0

if [ "$(id -u)" != 0 ] || ! command -v apt-get >/dev/null; then
	echo "The full suite needs these Debian packages, or your system's equivalents:"
	echo "    sudo apt-get install$missing"
	exit 0
fi

echo "Installing$missing"
forbid_service_starts
export DEBIAN_FRONTEND=noninteractive
# One unreachable source fails the update; the install may still find all it needs.
apt-get -qq update || true
# shellcheck disable=SC2086 # One argument per package.
apt-get -qq -y -o DPkg::Lock::Timeout=120 --no-install-recommends install $missing </dev/null
