#!/bin/sh
# Installs the wheel with FINUFFT, sm-rust and squidpy, in a virtual environment of their own, and the last
# release in a library of its own.
set -eu
sh tools/python.sh .build/python all finufft threadpoolctl sm-rust squidpy

if [ ! -d .build/library-0.4.0/partialK ]; then
  mkdir -p .build/library-0.4.0 .build/source-0.4.0
  git archive 7667280 | tar -xf - -C .build/source-0.4.0
  env -u CARGO_TARGET_DIR R CMD INSTALL --library=.build/library-0.4.0 .build/source-0.4.0
fi
