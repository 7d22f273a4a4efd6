#!/bin/sh
# Single optimisations and extensions of the instruction set don't refuse an entry.
# Usage: run.sh SEPAL. Exits with 0 only when Sepal behaves rightly.
sepal=$(realpath "$1"); here=$(dirname "$(realpath "$0")")
work=$(mktemp -d); trap 'rm -rf "$work"' EXIT
cp -r "$here"/. "$work"; cd "$work" || exit 2
verify() { timeout 60 "$sepal" verify --no-cache -j 1 --deny-assumptions "$@"; }
database() { printf '[{"directory":"%s","file":"a.c","command":"%s -c a.c"}]' "$PWD" "$1" > compile_commands.json; }
database 'gcc -fno-gcse'; verify -p . || exit 2
database 'gcc -fno-crossjumping'; verify -p . || exit 1
database 'gcc -fno-guess-branch-probability -fno-if-conversion -fcaller-saves -fbranch-probabilities'; verify -p . || exit 1
database 'gcc -fstack-reuse=none -fno-shrink-wrap -fno-ivopts -fmodulo-sched -fpredictive-commoning -fno-code-hoisting'; verify -p . || exit 1
database 'gcc -fno-merge-all-constants -fno-pack-struct -mno-ms-bitfields -mfpmath=both'; verify -p . || exit 1
database 'gcc -mpku -mserialize -mclzero'; verify -p . || exit 1
database 'clang -fopenmp=libomp'; verify -p . || exit 1
