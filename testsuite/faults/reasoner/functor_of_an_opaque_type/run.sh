#!/bin/sh
# Usage: run.sh SEPAL. Exits 0 only when `bad_gains_a_field` alone fails.
"$1" verify --no-cache "$(dirname "$0")" 2>/dev/null | grep -q 'use.c: .* 1 failed (bad_gains_a_field)'
