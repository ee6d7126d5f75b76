#!/bin/sh
# Makes FOLDER/python: Debian's Python for aarch64 under qemu-user, with fim2opb compiled for it.
# The system's own packages stay as they are.
#
# Usage: emulate_arm.sh PIP FOLDER
set -eu
pip=$1
mkdir -p "$2"
folder=$(cd "$2" && pwd)
root=$folder/root

arm_apt() {
    apt-get -qq -o APT::Architecture=arm64 -o APT::Architectures=arm64 -o Debug::NoLocking=true \
        -o APT::Sandbox::User="$(id -un)" -o Dir::State="$folder/apt" -o Dir::Cache="$folder/apt" \
        -o Dir::State::status="$folder/apt/status" "$@"
}

unpack_python() {
    mkdir -p "$folder/apt/lists/partial" "$folder/apt/archives/partial" "$root"
    touch "$folder/apt/status"
    arm_apt update
    arm_apt install --yes --download-only --no-install-recommends python3 libpython3-dev libstdc++6
    for package in "$folder"/apt/archives/*.deb; do
        dpkg-deb --extract "$package" "$root"
    done
    cat > "$folder/python" <<END
#!/bin/sh
export PYTHONSAFEPATH=1 PYTHONHOME="$root/usr" PYTHONPATH="$folder/packages:$folder/product"
unset PYTHONDONTWRITEBYTECODE
exec qemu-aarch64 -L "$root" -0 "$folder/python" "$root/usr/bin/python3" "\$@"
END
    chmod +x "$folder/python"
}

install_packages() {
    needed=$("$folder/python" -c 'import tomllib
print(*tomllib.load(open("pyproject.toml", "rb"))["project"]["dependencies"])')
    # shellcheck disable=SC2086
    "$pip" install --quiet --constraint docker/constraints.txt --target "$folder/packages" \
        --only-binary :all: --python-version "$version" \
        --platform manylinux_2_28_aarch64 --platform manylinux2014_aarch64 \
        $needed hypothesis nanobind pandas pip pytest pytest-xdist scipy setuptools
}

[ -x "$folder/python" ] || unpack_python
version=$("$folder/python" -c 'import sys; print("%d.%d" % sys.version_info[:2])')
[ -d "$folder/packages" ] || install_packages
# That Python calls its compiler aarch64-linux-gnu-g++, which here is the cross-compiler.
CPPFLAGS="-I$root/usr/include/python$version -idirafter $root/usr/include" \
    "$folder/python" -m pip install --quiet --no-deps --no-build-isolation \
    --upgrade --target "$folder/product" .
"$folder/python" -c 'import fim2opb._native as native; assert "neon" in native.instruction_sets()'
