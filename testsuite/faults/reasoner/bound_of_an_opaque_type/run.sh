#!/bin/sh
# Usage: run.sh SEPAL. Exits 0 only when `wrap` verifies and `look` fails.
"$1" verify --no-cache "$(dirname "$0")/ints.c" 2>/dev/null | grep -q '1 failed (look)'
