#!/bin/sh
# Installs some packages on Debian or Ubuntu. Elsewhere it says what is missing.
# Usage: apt.sh description packages
set -eu
missing="$1"
shift
sudo=""
[ "$(id -u)" -eq 0 ] || sudo="sudo"
if ! command -v apt-get >/dev/null || ! command -v "${sudo:-true}" >/dev/null; then
  echo "Missing: $missing" >&2
  echo "Install these (R packages with install.packages()), then run make again." >&2
  exit 1
fi
$sudo apt-get update
$sudo env DEBIAN_FRONTEND=noninteractive apt-get install -y --no-install-recommends "$@"
