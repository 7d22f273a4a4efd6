#!/bin/sh
# A test for one of <ctype.h>'s macros takes the branch that the build takes, or gets a warning.
# Usage: run.sh SEPAL. Exits with 0 only when Sepal behaves rightly.
sepal=$(realpath "$1"); here=$(dirname "$(realpath "$0")")
work=$(mktemp -d); trap 'rm -rf "$work"' EXIT
cp -r "$here"/. "$work"; cd "$work" || exit 2
verify() { timeout 60 "$sepal" verify --no-cache -j 1 --deny-assumptions "$@"; }
noticed() { verify "$@" > out 2>&1; status=$?; cat out; [ $status != 0 ] || grep -q warning out; }
verify right.c || exit 2
noticed a.c
