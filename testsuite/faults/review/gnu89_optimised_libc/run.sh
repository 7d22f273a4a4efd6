#!/bin/sh
# The C library keeps its contracts when gcc optimises with gnu89's `inline`.
# Usage: run.sh SEPAL. Exits with 0 only when Sepal behaves rightly.
sepal=$(realpath "$1"); here=$(dirname "$(realpath "$0")")
work=$(mktemp -d); trap 'rm -rf "$work"' EXIT
cp -r "$here"/. "$work"; cd "$work" || exit 2
verify() { timeout 60 "$sepal" verify --no-cache -j 1 --deny-assumptions "$@"; }
database() { printf '[{"directory":"%s","file":"a.c","command":"%s -c a.c"}]' "$PWD" "$1" > compile_commands.json; }
database 'gcc -O2 -D_FORTIFY_SOURCE=2'; verify -p . || exit 2
database 'gcc -O2 -std=gnu89 -D_FORTIFY_SOURCE=2'; verify -p . || exit 1
database 'gcc -O2 -ansi'; verify -p . || exit 1
database 'gcc -O2 -fgnu89-inline'; verify -p . || exit 1
