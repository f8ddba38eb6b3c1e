#!/usr/bin/env bash
# Cross-build the whole package for aarch64 and run its numerical tests under qemu-user.
#
#     tools/check_aarch64.sh [PYTEST ARGUMENT...]
#
# Needs Debian on x86-64 with gcc-aarch64-linux-gnu and qemu-user, and the extra `dev`. It unpacks
# Debian's arm64 Python into a temporary folder, and installs nothing.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"
unset PYTHONPATH

mkdir -p apt/lists/partial apt/archives/partial system && touch apt/status
apt=(apt-get -qq -o APT::Architecture=arm64 -o APT::Architectures=arm64 -o "Dir::Cache=$work/apt"
    -o "Dir::State::lists=$work/apt/lists" -o "Dir::State::status=$work/apt/status"
    -o Debug::NoLocking=true -o "APT::Sandbox::User=$(id -un)")
"${apt[@]}" update
"${apt[@]}" install --yes --download-only --no-install-recommends python3 libpython3-dev libstdc++6
for package in apt/archives/*.deb; do dpkg-deb -x "$package" system; done
[ -e system/lib ] || ln -s usr/lib system/lib

cat >python <<END
#!/bin/sh
exec qemu-aarch64 -L "$work/system" "$work/system/usr/bin/python3" "\$@"
END
chmod +x python
version=$(./python -c 'import sys; print("%d.%d" % sys.version_info[:2])')
python -m pip install --quiet --target site --only-binary :all: --python-version "$version" \
    --platform manylinux_2_28_aarch64 --platform manylinux2014_aarch64 \
    numpy pytest hypothesis mpmath tqdm

cat >cross.ini <<END
[binaries]
c = 'aarch64-linux-gnu-gcc'
ar = 'aarch64-linux-gnu-ar'
strip = 'aarch64-linux-gnu-strip'
python = '$work/python'
exe_wrapper = ['qemu-aarch64', '-L', '$work/system']

[built-in options]
c_args = ['-I$work/system/usr/include/python$version', '-idirafter', '$work/system/usr/include']

[host_machine]
system = 'linux'
cpu_family = 'aarch64'
cpu = 'aarch64'
endian = 'little'
END
meson setup build "$root" --cross-file cross.ini --prefix "$work" -Dpython.bytecompile=-1 \
    -Dpython.platlibdir="$work/site" -Dpython.purelibdir="$work/site" >/dev/null
meson install -C build --quiet >/dev/null

export PYTHONPATH=$work/site
./python -m moshbrac info
cd "$root"
# Emulated vector arithmetic is a hundred times slower, so the longest tests are left out. So are
# those that start Python again, which would need qemu registered with the kernel.
skipped=(to_200_quanta at_200_quanta at_100_quanta every_entry_point hard_families seeded_sweep
    extreme_masses axes_permute test_apply cache_bounded identify overflow_limit the_identity_gives
    40-1-1 110-0 environment never_change on_processes on_a_cluster size_limit)
[ $# -gt 0 ] || set -- tests/{engine,api,twobody,threebody,cli/test_paper.py} \
    tests/test_{conventions,cython_api,fortran}.py -k "$(printf 'not %s and ' "${skipped[@]}") test_"
"$work/python" -m pytest -q -p no:cacheprovider "$@"
