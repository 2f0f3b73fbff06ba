#!/bin/sh
# Builds the wheel, and installs it in a virtual environment.
# Usage: python.sh folder extras [further requirements]
set -eu
venv="$1"
extras="$2"
shift 2
python3 -c 'import ensurepip' 2>/dev/null || sh tools/apt.sh "Python, with venv" python3 python3-venv
if ! python3 -c 'import sys; sys.exit(sys.version_info < (3, 11))'; then
  echo "Missing: Python 3.11 or later." >&2
  exit 1
fi
[ -x "$venv/bin/python" ] || python3 -m venv "$venv"
install() { "$venv/bin/python" -m pip install --quiet --disable-pip-version-check "$@"; }
install maturin

# A folder of its own lets this build run beside R's.
export CARGO_TARGET_DIR="$(pwd)/.build/cargo-python"
rm -rf .build/wheels
"$venv/bin/maturin" build --release --quiet --out .build/wheels
wheel=$(echo .build/wheels/*.whl)
install "$wheel[$extras]" "$@"
install --force-reinstall --no-deps "$wheel"
