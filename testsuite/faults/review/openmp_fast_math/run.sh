#!/bin/sh
# <math.h> can be included with -fopenmp and -ffast-math.
# Usage: run.sh SEPAL. Exits with 0 only when Sepal behaves rightly.
sepal=$(realpath "$1"); here=$(dirname "$(realpath "$0")")
work=$(mktemp -d); trap 'rm -rf "$work"' EXIT
cp -r "$here"/. "$work"; cd "$work" || exit 2
verify() { timeout 60 "$sepal" verify --no-cache -j 1 --deny-assumptions "$@"; }
database() { printf '[{"directory":"%s","file":"a.c","command":"%s -c a.c"}]' "$PWD" "$1" > compile_commands.json; }
database 'gcc -fopenmp'; verify -p . || exit 2
database 'gcc -Ofast -fopenmp'; verify -p . || exit 1
database 'gcc -O3 -ffast-math -fopenmp'; verify -p . || exit 1
