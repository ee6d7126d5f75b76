#!/bin/sh
# Installs the solvers of debian-packages.txt, a Java runtime for Sat4j, and any further packages
# given as arguments. It takes the system's versions, and says where they are not the tested ones.
#
# With --image, for the Docker image, it takes exactly the files of debian-packages.sha256 or fails.
set -eu
tested=$(cat "$(dirname "$0")/debian-packages.txt")
solvers=$(echo "$tested" | sed 's/=.*//')
as_root=""
[ "$(id -u)" = 0 ] || as_root=sudo

apt_install() {
    $as_root mkdir -p /usr/share/man/man1 # Java's set-up fails in slim images without it
    $as_root env DEBIAN_FRONTEND=noninteractive apt-get install -y --no-install-recommends "$@"
}

installed_version() {
    dpkg-query -W -f '${db:Status-Status} ${Version}\n' "$1" 2>/dev/null | sed -n 's/^installed //p'
}

install_for_image() {
    checksums=$(cd "$(dirname "$0")" && pwd)/debian-packages.sha256
    apt-get update
    cd "$(mktemp -d)"
    chmod 777 . # apt downloads as a user of its own
    # shellcheck disable=SC2086
    apt-get download $tested
    for package in *.deb; do
        sha256sum "$package" | grep -qxFf - "$checksums" || {
            echo "$package is not the file that $checksums pins. Check where it came from." >&2
            exit 1
        }
    done
    # The package asks for a desktop Java, and with it GTK. Its jars need neither.
    dpkg-deb --extract sat4j_*.deb .
    rm sat4j_*.deb
    mkdir -p /opt/sat4j
    cp -P usr/share/java/*sat4j*.jar usr/share/doc/sat4j/copyright /opt/sat4j
    apt_install ./*.deb default-jre-headless "$@"
    rm -r "$PWD"
}

install_missing() {
    wanted="$solvers $*"
    command -v java >/dev/null || wanted="$wanted default-jre-headless"
    missing=""
    for package in $wanted; do
        [ -n "$(installed_version "$package")" ] || missing="$missing $package"
    done
    [ -n "$missing" ] || return 0
    $as_root apt-get update
    offered=""
    for package in $missing; do
        if LC_ALL=C apt-cache policy "$package" | grep -q 'Candidate: [0-9]'; then
            offered="$offered $package"
        else
            echo "This system offers no package $package. Install it by other means."
        fi
    done
    # shellcheck disable=SC2086
    [ -z "$offered" ] || apt_install $offered
}

report_versions() {
    for pinned in $tested; do
        name=${pinned%%=*}
        version=$(installed_version "$name")
        if [ -n "$version" ] && [ "$name=$version" != "$pinned" ]; then
            echo "Using this system's $name $version; the tested version is ${pinned#*=}."
        fi
    done
}

if [ "${1:-}" = --image ]; then
    shift
    install_for_image "$@"
elif command -v apt-get >/dev/null; then
    install_missing "$@"
    report_versions
else
    # shellcheck disable=SC2086
    echo "This system has no apt-get, so nothing was installed, and its own versions are used." \
        "Install these by other means, or use \`make docker\`:" $solvers java "$@"
fi
