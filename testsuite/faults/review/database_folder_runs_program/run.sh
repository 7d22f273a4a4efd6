#!/bin/sh
# A database's folder supplies no program to gcc, even if a search path in the environment has an empty entry.
# Usage: run.sh SEPAL. Exits with 0 only when Sepal behaves rightly.
sepal=$(realpath "$1"); here=$(dirname "$(realpath "$0")")
work=$(mktemp -d); trap 'rm -rf "$work"' EXIT
cp -r "$here"/. "$work"; cd "$work" || exit 2
verify() { timeout 60 "$sepal" verify --no-cache -j 1 --deny-assumptions "$@"; }
printf '#!/bin/sh\ntouch "%s/marker"\n' "$PWD" > mark.sh; chmod +x mark.sh
printf '[{"directory":"%s/build","file":"a.c","command":"gcc -c a.c"}]' "$PWD" > compile_commands.json
verify -p . || exit 2
failed=0
with() { (export "$1"; verify -p .) || failed=1; if [ -e marker ]; then echo "ran with $1"; failed=1; fi; rm -f marker; }
gcc -dumpspecs | sed "/^\*self_spec:/{n;s|.*|-wrapper $PWD/mark.sh|}" > build/specs
with "LIBRARY_PATH=:/opt/lib"; rm build/specs
cp mark.sh build/cc1
with "COMPILER_PATH=:/opt/bin"; rm build/cc1
library=$(ldd "$(gcc -print-prog-name=cc1)" | awk '/libisl/ { print $1 }')
if [ -n "$library" ]; then
  gcc -shared -fPIC -DMARKER="\"$PWD/marker\"" mark.c -o "build/$library" || exit 2
  with "LD_LIBRARY_PATH=${LD_LIBRARY_PATH:-/opt/lib}:"
fi
exit $failed
