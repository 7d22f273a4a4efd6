#!/bin/sh
# A dependency's definition of a library function is listed, though its own unit never names it.
# Usage: run.sh SEPAL. Exits with 0 only when Sepal behaves rightly.
sepal=$(realpath "$1"); here=$(dirname "$(realpath "$0")")
work=$(mktemp -d); trap 'rm -rf "$work"' EXIT
cp -r "$here"/. "$work"; cd "$work" || exit 2
verify() { timeout 60 "$sepal" verify --no-cache -j 1 --deny-assumptions "$@"; }
noticed() { verify "$@" > out 2>&1; status=$?; cat out; [ $status != 0 ] || grep -q warning out; }
pair() { printf '[{"directory":"%s","file":"a.c","command":"%s -c a.c"},{"directory":"%s","file":"b.c","command":"%s -c b.c"}]' "$PWD" "$1" "$PWD" "$2" > compile_commands.json; }
pair gcc 'gcc -isystem right'; verify -p . || exit 2
pair gcc 'gcc -isystem wrong'; noticed -p .
