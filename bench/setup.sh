#!/bin/sh
# Installs FINUFFT and squidpy for the baselines, in a virtual environment of their own, and the
# last release in a library of its own.
set -eu
[ -x .build/python/bin/python ] || python3 -m venv .build/python
.build/python/bin/python -m pip install --quiet finufft numpy threadpoolctl squidpy

if [ ! -d .build/library-0.2.0/partialK ]; then
  mkdir -p .build/library-0.2.0 .build/source-0.2.0
  git archive 118d522 | tar -xf - -C .build/source-0.2.0
  env -u CARGO_TARGET_DIR R CMD INSTALL --library=.build/library-0.2.0 .build/source-0.2.0
fi
