#!/bin/sh
# Makes the release tarball at the given path, with the Rust crates inside it.
set -eu
root=$(pwd)
tarball="$root/$1"
stage="$root/.build/stage"
rm -rf "$stage"
mkdir -p "$stage/partialK"
tar -cf - --format=posix --exclude=./.build --exclude=./.git --exclude=target --exclude='*.o' \
  --exclude='*.so' . | tar -xf - -C "$stage/partialK"

cd "$stage/partialK/src/rust"
cargo vendor --locked --quiet "$stage/vendor" >/dev/null
Rscript "$root/tools/authors.R" "$stage/vendor" >../../inst/AUTHORS
if ! cmp -s ../../inst/AUTHORS "$root/inst/AUTHORS"; then
  cp ../../inst/AUTHORS "$root/inst/AUTHORS"
  echo "inst/AUTHORS was stale and is now rewritten: commit it." >&2
fi

# The vignettes are built before the crates go in, so that Cargo can use the build that it has.
cd "$stage"
R CMD build partialK
rm -rf partialK
tar -xzf partialK_*.tar.gz
tar -cJf partialK/src/rust/vendor.tar.xz vendor
tar -czf "$tarball" partialK

# What is in the tarball must be enough, with no network and no home folder.
cd partialK/src/rust
CARGO_HOME="$stage/home" CARGO_TARGET_DIR="$stage/target" cargo check --quiet --workspace --locked \
  --offline --config 'source.crates-io.replace-with="vendored"' \
  --config "source.vendored.directory=\"$stage/vendor\""
