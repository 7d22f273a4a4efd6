#!/bin/sh
# Two copies of a header with `#pragma once` and one time count once, as for gcc.
# Usage: run.sh SEPAL. Exits with 0 only when Sepal behaves rightly.
sepal=$(realpath "$1"); here=$(dirname "$(realpath "$0")")
work=$(mktemp -d); trap 'rm -rf "$work"' EXIT
cp -r "$here"/. "$work"; cd "$work" || exit 2
verify() { timeout 60 "$sepal" verify --no-cache -j 1 --deny-assumptions "$@"; }
cp x/h.h y/h.h; touch -d 2020-01-01 y/h.h; verify a.c || exit 2
touch -r x/h.h y/h.h; verify a.c || exit 1
