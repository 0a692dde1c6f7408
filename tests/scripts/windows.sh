#!/usr/bin/env bash
# Builds for Windows, and checks under Wine that it writes the same bytes as this machine.
#
# usage: tests/scripts/windows.sh BINARY
#
# It needs Debian's wine, wine64 and gcc-mingw-w64-x86-64. It unpacks Debian 12's rustc under
# target/, and builds the standard library for Windows from that compiler's source.
set -euo pipefail
native=$(realpath "${1:?name a fracscene binary}")
cd "$(dirname "$0")/../.."
source tests/scripts/debian-rust.sh
readonly target=x86_64-pc-windows-gnu
readonly toolchain=$PWD/target/debian-rust-windows
readonly built=$PWD/target/cross/$target/debug
scratch=$(mktemp -d)
export WINEPREFIX=$scratch/wine WINEDEBUG=-all FRACSCENE_CACHE=off
trap 'wineserver --wait; rm -rf "$scratch"' EXIT

build() {
    local -x RUSTC=$toolchain/rustc RUSTC_BOOTSTRAP=1
    local -r rustlib=$toolchain/usr/lib/rustlib
    [ -x "$RUSTC" ] || unpack_debian_rustc "$toolchain" rust-web-src
    # Every program for this target is linked between these two objects, which Cargo does not build.
    mkdir -p "$rustlib/$target/lib"
    for name in rsbegin rsend; do
        "$RUSTC" --target "$target" --emit obj -O -o "$rustlib/$target/lib/$name.o" \
            "$rustlib/src/rust/library/rtstartup/$name.rs"
    done
    cargo build --quiet --locked -Zbuild-std=std,panic_unwind --target "$target" --target-dir target/cross
    # Wine 8 lacks the function from which Rust gets random numbers, so an older one stands in for it.
    x86_64-w64-mingw32-gcc -shared -x c -o "$built/bcryptprimitives.dll" - <<'SOURCE'
#include <windows.h>
#include <ntsecapi.h>
__declspec(dllexport) BOOL WINAPI ProcessPrng(PBYTE bytes, SIZE_T length) { return RtlGenRandom(bytes, length); }
SOURCE
}

windows() {
    wine "$built/fracscene.exe" "$@"
}

build
readonly small=(--size 48x32 --frames 1..1 --quiet)
"$native" render scenes scenes/*/ "${small[@]}" --out-dir "$scratch/native"
# A Windows shell leaves globs to the program. The second run replaces the files of the first.
for _ in 1 2; do
    windows render 'scenes\*.TOML' 'scenes\*\' "${small[@]}" --force --out-dir "Z:$scratch/windows"
done
diff --recursive --brief "$scratch/native" "$scratch/windows"
for folder in tests/version-{1,2}/{.,paths,gallery}; do
    (cd "$folder" && windows verify --quiet)
done
echo "windows: $(find "$scratch/windows" -type f | wc -l) files are the same, and the recorded hashes hold"

# The commands that join, lock and edit files, and the cache.
mkdir "$scratch/art"
cd "$scratch/art"
windows new mandelbrot >place.toml
windows zoom place.toml --at 962,491 --by 300 --write
"$native" render place.toml --size 320x180 --quiet --out-dir whole
for shard in 1 2; do
    FRACSCENE_CACHE=cache FRACSCENE_CACHE_KEEP=all windows render place.toml --size 320x180 --quiet --shard "$shard/2"
done
windows merge renders --quiet
cmp whole/place.png renders/place.png
windows lock place.toml --quiet
"$native" verify --quiet
echo "windows: an edit, shards and a lock agree with this machine"
