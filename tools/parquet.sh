#!/bin/sh
# Debian has no Parquet reader for R. So this makes a second R that has both, from conda-forge, for
# tools/test.R. Without micromamba those tests are skipped, and counted as such.
set -eu
readers='quit(status = !all(c("arrow", "nanoparquet") %in% .packages(all.available = TRUE)))'
if [ -x .build/parquet/bin/Rscript ] || Rscript -e "$readers" || ! command -v micromamba >/dev/null
then
  exit 0
fi
micromamba create --yes --quiet --override-channels -c conda-forge -p "$(pwd)/.build/parquet" \
  r-base r-arrow r-nanoparquet r-cli r-rlang r-spatstat.geom r-spatstat.explore r-spatstat.random \
  r-spatstat.data r-testthat r-withr
