#!/bin/sh
# The compilers `c99` and `c89` stand for gcc with their `-std`.
# Usage: run.sh SEPAL. Exits with 0 only when Sepal behaves rightly.
sepal=$(realpath "$1"); here=$(dirname "$(realpath "$0")")
work=$(mktemp -d); trap 'rm -rf "$work"' EXIT
cp -r "$here"/. "$work"; cd "$work" || exit 2
verify() { timeout 60 "$sepal" verify --no-cache -j 1 --deny-assumptions "$@"; }
noticed() { verify "$@" > out 2>&1; status=$?; cat out; [ $status != 0 ] || grep -q warning out; }
database() { printf '[{"directory":"%s","file":"a.c","command":"%s -c a.c"}]' "$PWD" "$1" > compile_commands.json; }
database 'cc'; verify -p . || exit 2
database 'c99'; noticed -p . || exit 1
database 'c89'; noticed -p . || exit 1
