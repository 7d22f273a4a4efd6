#!/bin/sh
# A refused K&R definition is in no conflict with its caller's prototype, and proves nothing for it.
# Usage: run.sh SEPAL. Exits with 0 only when Sepal behaves rightly.
sepal=$(realpath "$1"); cd "$(dirname "$0")" || exit 2
verify() { timeout 60 "$sepal" verify --no-cache -j 1 "$@" 2>&1; }
out=$(verify add.c caller.c) && exit 1
echo "$out"
echo "$out" | grep -q 'assumed: add (no body)' && ! echo "$out" | grep -q 'two different contracts'
