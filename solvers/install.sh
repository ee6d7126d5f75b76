#!/bin/sh
# Installs the solvers at the versions of debian-packages.txt (Debian 12), a Java runtime for
# Sat4j, and any further packages given as arguments.
set -eu
packages="$(cat "$(dirname "$0")/debian-packages.txt") $*"
command -v java >/dev/null || packages="$packages default-jre-headless"

missing=""
for package in $packages; do
    name=${package%%=*}
    installed=$(dpkg-query -W -f '${db:Status-Status} ${Package}=${Version}' "$name" 2>/dev/null || true)
    case "$installed" in
        "installed $package" | "installed $package="*) ;;
        *) missing="$missing $package" ;;
    esac
done
[ -n "$missing" ] || exit 0

if ! command -v apt-get >/dev/null; then
    echo "This needs Debian's apt-get. Install these by other means, or use \`make docker\`:$missing" >&2
    exit 1
fi
as_root=""
[ "$(id -u)" = 0 ] || as_root=sudo
$as_root apt-get update
# Java's set-up fails in slim images without this folder.
$as_root mkdir -p /usr/share/man/man1
# shellcheck disable=SC2086
$as_root env DEBIAN_FRONTEND=noninteractive apt-get install -y --no-install-recommends --allow-downgrades $missing
