#!/usr/bin/env bash
# Renders every shipped still, and shrinks it into this folder. It needs ImageMagick.
set -euo pipefail
cd "$(dirname "$0")/../.."
cargo run --release -- render scenes --out-dir renders
rm -f docs/gallery/*.webp
for scene in scenes/*.toml; do
    name=$(basename "$scene" .toml)
    convert "renders/$name.png" -colorspace RGB -resize '720x480>' -colorspace sRGB \
        -strip -quality 78 -define webp:use-sharp-yuv=true "docs/gallery/$name.webp"
done
