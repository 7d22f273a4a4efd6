#!/bin/sh
# A setting before the compiler is not taken for the compiler, and one that picks another compiler is not dropped.
# Usage: run.sh SEPAL. Exits with 0 only when Sepal behaves rightly.
sepal=$(realpath "$1"); here=$(dirname "$(realpath "$0")")
work=$(mktemp -d); trap 'rm -rf "$work"' EXIT
cp -r "$here"/. "$work"; cd "$work" || exit 2
verify() { timeout 60 "$sepal" verify --no-cache -j 1 --deny-assumptions "$@"; }
noticed() { verify "$@" > out 2>&1; status=$?; cat out; [ $status != 0 ] || grep -q warning out; }
database() { printf '[{"directory":"%s","file":"a.c","command":"%s -c a.c"}]' "$PWD" "$1" > compile_commands.json; }
database 'env CCACHE_DIR=/tmp ccache gcc -idirafter default'; verify -p . || exit 2
database 'env CPATH=compat/gcc gcc -idirafter default'; noticed -p . || exit 1
database 'env CCACHE_COMPILER=aarch64-linux-gnu-gcc ccache gcc -Idefault'; noticed -p . || exit 1
