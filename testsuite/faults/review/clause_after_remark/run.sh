#!/bin/sh
# A clause or a lemma in a comment that starts as documentation does gets an error or a warning.
# Usage: run.sh SEPAL. Exits with 0 only when Sepal behaves rightly.
sepal=$(realpath "$1"); here=$(dirname "$(realpath "$0")")
work=$(mktemp -d); trap 'rm -rf "$work"' EXIT
cp -r "$here"/. "$work"; cd "$work" || exit 2
verify() { timeout 60 "$sepal" verify --no-cache -j 1 --deny-assumptions "$@"; }
noticed() { verify "$@" > out 2>&1; status=$?; cat out; [ $status != 0 ] || grep -q warning out; }
verify right.c > out 2>&1 && ! grep -q warning out || exit 2
failed=0
for file in brief.c sentence.c joined.c lemma.c returns.c; do noticed $file || { echo "lost in $file"; failed=1; }; done
exit $failed
