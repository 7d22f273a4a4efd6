#!/bin/sh
# The user's own `strdup` takes no NULL from another file either.
# Usage: run.sh SEPAL. Exits with 0 only when Sepal behaves rightly.
sepal=$(realpath "$1"); cd "$(dirname "$0")" || exit 2
verify() { timeout 60 "$sepal" verify --no-cache -j 1 "$@" 2>&1; }
verify strdup.c right.c || exit 2
verify strdup.c wrong.c | grep 'is declared `nonnull`'
