#!/bin/sh
# Copies the sources to .build/stage, with the Rust crates inside them, for the release tarball.
set -eu
root=$(pwd)
stage="$root/.build/stage/partialK"
rm -rf "$root/.build/stage"
mkdir -p "$stage"
tar -cf - --exclude=./.build --exclude=./.git --exclude=target --exclude='*.o' --exclude='*.so' . |
  tar -xf - -C "$stage"

cd "$stage/src/rust"
cargo vendor --locked --quiet vendor >/dev/null
Rscript "$root/tools/authors.R" vendor >"$stage/inst/AUTHORS"
if ! cmp -s "$stage/inst/AUTHORS" "$root/inst/AUTHORS"; then
  cp "$stage/inst/AUTHORS" "$root/inst/AUTHORS"
  echo "inst/AUTHORS was stale and is now rewritten: commit it." >&2
fi
XZ_OPT=-T2 tar -cJf vendor.tar.xz vendor
rm -rf vendor
