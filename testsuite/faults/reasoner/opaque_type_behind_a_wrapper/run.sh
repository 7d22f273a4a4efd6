#!/bin/sh
# Usage: run.sh SEPAL. Exits 0 only when `see` fails.
"$1" verify --no-cache "$(dirname "$0")" 2>/dev/null | grep -q '1 failed (see)'
