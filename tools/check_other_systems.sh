#!/usr/bin/env bash
# On Linux, compile all our C for Windows and macOS, and run its C tests for Windows under Wine.
#
#     tools/check_other_systems.sh
#
# Needs the extra `dev`, the package ziglang, and wine. Python's headers are this Python's; for
# Windows, their configuration is changed to that system's sizes and features.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"
source=$root/src/moshbrac kernels=$root/src/moshbrac/_engine/kernels

meson setup build "$root" >/dev/null 2>&1
ninja -C build --quiet $(ninja -C build -t targets all | sed -n 's/^\(src[^:]*\.c\): CUSTOM.*/\1/p')
modules=$(find build/src -name '*.c')

headers=$(python -c 'import sysconfig; print(sysconfig.get_path("include"))')
cp -rL "$headers" macos && cp -rL "$headers" windows
grep -E '^#define (ALIGNOF_|SIZEOF_|DOUBLE_IS_|HAVE_(ERRNO|STDDEF|WCHAR|SYS_TYPES|SYS_STAT)_H|HAVE_SSIZE_T)' \
    "$headers/pyconfig.h" | sed -E 's/((SIZE|ALIGN)OF_LONG) 8/\1 4/; s/(SIZEOF_WCHAR_T) 4/\1 2/' >windows/pyconfig.h
printf '#define %s\n' MS_WIN32 MS_WIN64 MS_WINDOWS NT_THREADS Py_ENABLE_SHARED HAVE_DECLSPEC_DLL \
    >>windows/pyconfig.h
printf '#include <%s>\n' stdio.h io.h sys/types.h >>windows/pyconfig.h

for target in x86_64-windows-gnu x86_64-macos.11.0 aarch64-macos.11.0; do
    system=${target#*-} && system=${system%%[-.]*}
    cc=(python -m ziglang cc -target "$target" -std=gnu11 -O2 -ffp-contract=off -fno-math-errno
        -Wall -Werror -I "$source" -I "$kernels")
    mkdir "$target"
    "${cc[@]}" -c "$kernels/loops.c" -o "$target/baseline.o"
    dispatch=()
    if [[ $target = x86_64* ]]; then
        "${cc[@]}" -c "$kernels/loops.c" -DMB_AVX2 -mavx2 -mfma -o "$target/avx2.o"
        "${cc[@]}" -c "$kernels/loops.c" -DMB_AVX512 -mcpu=skylake_avx512 -o "$target/avx512.o"
        dispatch=(-DMB_HAVE_X86_LOOPS)
    fi
    "${cc[@]}" "${dispatch[@]}" "$root/tools/check_loops.c" "$kernels/dispatch.c" "$target"/*.o \
        -o "$target/loops.exe"
    "${cc[@]}" -I "$root/tools/without_python" "$root/tools/check_platform.c" -o "$target/platform.exe"
    # Cython's own support code has unused functions.
    echo "$modules" | xargs -P 2 -I {} "${cc[@]}" -O0 -Wno-unused -I "$system" -c {} -o "{}.o"
    echo "$target: the C tests link, and $(wc -w <<<"$modules") modules compile"
done

export WINEPREFIX=$work/wine WINEDEBUG=-all
wine x86_64-windows-gnu/platform.exe
wine x86_64-windows-gnu/loops.exe | tee loops.txt
wineserver --wait
# Each instruction set that works here must have been found there.
for name in $(python -c 'from moshbrac._engine import simd; print(*simd.available())'); do
    grep -q "^$name:" loops.txt
done
