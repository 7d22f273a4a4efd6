#!/bin/sh
# Where gcc adds no `return 0` to `main`, in C90 and with -ffreestanding, its result is not known to be 0.
# Usage: run.sh SEPAL. Exits with 0 only when Sepal behaves rightly.
sepal=$(realpath "$1"); here=$(dirname "$(realpath "$0")")
work=$(mktemp -d); trap 'rm -rf "$work"' EXIT
cp -r "$here"/. "$work"; cd "$work" || exit 2
verify() { timeout 60 "$sepal" verify --no-cache -j 1 --deny-assumptions "$@"; }
noticed() { verify "$@" > out 2>&1; status=$?; cat out; [ $status != 0 ] || grep -q warning out; }
database() { printf '[{"directory":"%s","file":"a.c","command":"%s -c a.c"}]' "$PWD" "$1" > compile_commands.json; }
verify --std c99 a.c || exit 2
verify --std gnu89 right.c || exit 2
noticed --std gnu89 a.c || exit 1
database 'gcc -ffreestanding'; noticed -p . || exit 1
# With no promise about the result, the end is no fault.
grep -v ensures a.c > silent.c; verify --std gnu89 silent.c || exit 1
