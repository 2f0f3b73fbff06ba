#!/bin/sh
# Builds the Rust library for Makevars, from src/. The optional argument is a target triple.
set -eu
PATH="$PATH:${HOME:-}/.cargo/bin"
triple="${1:-}"
target_dir="${CARGO_TARGET_DIR:-$(pwd)/rust/target}"
set -- --release --lib --locked --jobs 2 --target-dir "$target_dir"
if [ -n "$triple" ]; then
  if [ ! -d "$(rustc --print target-libdir --target "$triple")" ]; then
    echo "partialK needs Rust's $triple target. Run 'rustup target add $triple'." >&2
    exit 1
  fi
  set -- "$@" --target "$triple"
fi

# A release tarball carries its crates, and builds offline without touching the home folder.
if [ -f rust/vendor.tar.xz ]; then
  trap 'rm -rf rust/vendor rust/.cargo-home rust/target' EXIT
  (cd rust && tar -xf vendor.tar.xz)
  CARGO_HOME="$(pwd)/rust/.cargo-home"
  export CARGO_HOME
  set -- "$@" --offline --config 'source.crates-io.replace-with="vendored"' \
    --config 'source.vendored.directory="vendor"'
fi

(cd rust && cargo build "$@")
cp "$target_dir/$triple/release/libpartialk.a" libpartialk_rust.a
