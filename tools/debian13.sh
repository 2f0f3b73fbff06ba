#!/bin/sh
# Runs the tests on Debian 13, with its R, spatstat and rustc, and then the core's tests for aarch64
# under qemu. It needs root and debootstrap, and keeps the system in .build/debian13.
# Usage: debian13.sh [native | aarch64]
set -eu
system="$(pwd)/.build/debian13"
parts="${1:-native aarch64}"

if [ ! -x "$system/usr/bin/apt-get" ]; then
  mkdir -p .build
  debootstrap --variant=minbase trixie "$system"
fi
cp /etc/resolv.conf /etc/hosts "$system/etc/"

# Mounts are made in a namespace of their own, so that none outlives the command.
inside() {
  unshare --mount sh -ec '
    mount -t proc proc "$0/proc" && mount --rbind /dev "$0/dev"
    exec chroot "$0" env -i HOME=/root PATH=/usr/sbin:/usr/bin LANG=C.UTF-8 \
      DEBIAN_FRONTEND=noninteractive sh -ec "cd /partialK; $1"' "$system" "$1"
}

# pip must reach its index as it does out here, so it gets this machine's settings and certificates.
mkdir -p "$system/etc/ssl"
printf '[global]\ncert = /etc/ssl/outer.crt\n' >"$system/etc/pip.conf"
python3 -m pip config list 2>/dev/null | sed -n "s/^[^.]*\.\(index-url\|trusted-host\|proxy\)='\(.*\)'/\1 = \2/p" |
  sort -u -k 1,1 >>"$system/etc/pip.conf"
cp "${SSL_CERT_FILE:-/etc/ssl/certs/ca-certificates.crt}" "$system/etc/ssl/outer.crt"

# The crates of both bridges are fetched out here.
mkdir -p "$system/partialK" "$system/root/.cargo"
find "$system/partialK" -mindepth 1 -maxdepth 1 ! -name .build -exec rm -rf {} +
git ls-files -z --cached --others --exclude-standard | tar -cf - --null -T - |
  tar -xf - -C "$system/partialK"
cargo vendor --locked --quiet --manifest-path src/rust/Cargo.toml --sync python/Cargo.toml \
  "$system/crates" >/dev/null
cat >"$system/root/.cargo/config.toml" <<'CONFIG'
source.crates-io.replace-with = "vendored"
source.vendored.directory = "/crates"
[target.aarch64-unknown-linux-gnu]
linker = "aarch64-linux-gnu-gcc"
runner = "qemu-aarch64"
CONFIG

inside 'dpkg --add-architecture arm64; apt-get update
  apt-get install -y --no-install-recommends make cargo procps qemu-user gcc-aarch64-linux-gnu \
    libc6-dev-arm64-cross libstd-rust-dev:arm64'
for part in $parts; do
  case "$part" in
    native) inside 'make --no-print-directory test' ;;
    aarch64) inside 'cargo test --manifest-path src/rust/Cargo.toml -p partialk-core --locked \
      --tests --target aarch64-unknown-linux-gnu --target-dir .build/cargo' ;;
    *) echo "The part must be native or aarch64." >&2; exit 1 ;;
  esac
done
