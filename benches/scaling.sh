#!/usr/bin/env bash
# Measures how the binary scales with threads, pixels, scenes and shards, as ratios within one run.
#
# usage: benches/scaling.sh BINARY [threads|pixels|scenes|shards]...
set -euo pipefail
fracscene=$(realpath "${1:?name a fracscene binary}")
shift
views=$(realpath "$(dirname "$0")/scenes")
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"

# Prints the wall and CPU seconds of one run.
seconds() {
    local TIMEFORMAT='%R %U %S'
    { time "$fracscene" "$@" --quiet 2>&3; } 3>&2 2>&1 | awk '{ print $1, $2 + $3 }'
}

# Prints the least wall seconds of three runs.
best() {
    for _ in 1 2 3; do seconds render "$@"; done | sort -n | awk 'NR == 1 { print $1 }'
}

ratio() {
    awk -v what="$1" -v a="$2" -v b="$3" 'BEGIN { printf "%s: %.2f s / %.2f s = %.2f\n", what, a, b, a / b }'
}

threads() {
    for view in spiral deep-e50; do
        ratio "$view, 1 thread over 2" "$(best "$views/$view.toml" --force -j 1)" "$(best "$views/$view.toml" --force -j 2)"
    done
}

pixels() {
    for view in home spiral; do
        ratio "$view, 10 times the pixels" "$(best "$views/$view.toml" --force --size 6072x3415)" "$(best "$views/$view.toml" --force)"
    done
}

scenes() {
    mkdir few many
    for number in {1..1000}; do
        printf 'fractal.type = "julia"\noutput.width = 160\ncoloring.offset = 0.%s\n' "$number" >"many/$number.toml"
    done
    cp many/{1..100}.toml few
    ratio "1000 scenes over 100" "$(best many --force)" "$(best few --force)"
    echo "1000 scenes that are up to date: $(best many) s"
}

shards() {
    for shard in {1..16}; do
        seconds render "$views/spiral.toml" --size 20000x15000 --shard "$shard/16" --out-dir poster
    done >shards.txt
    awk -v merge="$(seconds merge poster | cut -d' ' -f1)" '
        { sum += $2; if ($2 > slowest) slowest = $2 }
        END {
            printf "16 shards: %.1f CPU seconds in all, and the slowest takes %.3f times the mean\n", sum, slowest / (sum / NR)
            printf "merge: %.2f s, or %.2f%% of that sum\n", merge, 100 * merge / sum
        }' shards.txt
    du -m poster/spiral.png
}

[ $# -gt 0 ] || set -- threads pixels scenes shards
for measure in "$@"; do "$measure"; done
