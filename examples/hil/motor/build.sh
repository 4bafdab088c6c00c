#!/bin/sh
# Writes the FMU to the given path, or to motor.fmu. It needs cc and zip, on Linux or macOS.
set -eu
source=$(dirname "$0")
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

processor=$(uname -m | sed s/arm64/aarch64/)
if [ "$(uname -s)" = Darwin ]; then library=$processor-darwin/motor.dylib; else library=$processor-linux/motor.so; fi
mkdir -p "$work/binaries/$(dirname "$library")"
cc -O2 -shared -fPIC "$source/motor.c" -o "$work/binaries/$library" -lm
cp "$source/modelDescription.xml" "$work"
(cd "$work" && zip -qr motor.fmu modelDescription.xml binaries)
mv "$work/motor.fmu" "${1:-motor.fmu}"
