#!/usr/bin/env bash
# Checks that an SSE2-only x86-64 CPU and an aarch64 one write the same bytes as this machine.
#
# usage: tests/scripts/other-cpus.sh BINARY
#
# It needs Debian's qemu-user, gcc-aarch64-linux-gnu and libc6-dev-arm64-cross. Where rustup has
# no aarch64 target installed, it unpacks Debian 12's cross-capable rustc under target/.
set -euo pipefail
# Every render here must do its own work, and not read that of another.
export FRACSCENE_CACHE=off
native=$(realpath "${1:?name a fracscene binary}")
cd "$(dirname "$0")/../.."
source tests/scripts/debian-rust.sh
readonly target=aarch64-unknown-linux-gnu
readonly toolchain=$PWD/target/debian-rust
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

# Renders every shipped scene small and each kind of file whole, and checks the recorded hashes.
try() {
    local name=$1
    shift
    "$@" render scenes scenes/*/ --size 48x32 --frames 1..1 --quiet --out-dir "$work/$name"
    "$@" render tests/version-2/outputs/{as-apng,as-gif,raw,sheet}.toml --quiet --out-dir "$work/$name/outputs"
    for folder in tests/version-{1,2}/{.,paths,gallery}; do
        (cd "$folder" && "$@" verify --quiet)
    done
    diff --recursive --brief "$work/native" "$work/$name"
    echo "$name: $(find "$work/$name" -name '*.png' | wc -l) images are the same, and the recorded hashes hold"
}

try native "$native"
# Much of the cross build uses one core, so the first emulator runs beside it.
try sse2 qemu-x86_64 -cpu qemu64 "$native" &
readonly sse2=$!

if [ ! -d "$(rustc --print sysroot)/lib/rustlib/$target" ]; then
    [ -x "$toolchain/rustc" ] || unpack_debian_rustc "$toolchain"
    export RUSTC=$toolchain/rustc
fi
CARGO_TARGET_AARCH64_UNKNOWN_LINUX_GNU_LINKER=aarch64-linux-gnu-gcc \
    cargo build --quiet --locked --target "$target" --target-dir target/cross
try aarch64 qemu-aarch64 -L /usr/aarch64-linux-gnu "$PWD/target/cross/$target/debug/fracscene"
wait "$sse2"
