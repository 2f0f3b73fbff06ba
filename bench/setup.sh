#!/bin/sh
# Installs the wheel with FINUFFT and squidpy, in a virtual environment of their own, and the last
# release in a library of its own.
set -eu
sh tools/python.sh .build/python all finufft threadpoolctl squidpy

if [ ! -d .build/library-0.3.0/partialK ]; then
  mkdir -p .build/library-0.3.0 .build/source-0.3.0
  git archive 82e93c6 | tar -xf - -C .build/source-0.3.0
  env -u CARGO_TARGET_DIR R CMD INSTALL --library=.build/library-0.3.0 .build/source-0.3.0
fi
