#!/bin/sh
# Runs the R tests on conda-forge's current R and packages, and Python's on pandas 3, in
# environments under .build/.
set -eu
root="$(pwd)/.build/current"
packages="r-base r-cli r-rlang r-spatstat r-testthat r-withr r-future r-progressr r-sf r-terra
  r-ggplot2 r-igraph r-tibble r-survival r-data.table r-seurat r-arrow r-nanoparquet r-hdf5r r-bit64
  python"

if ! command -v micromamba > /dev/null; then
  echo "Missing: micromamba. See https://mamba.readthedocs.io" >&2
  exit 1
fi
# shellcheck disable=SC2086
[ -d "$root/env" ] ||
  micromamba create --yes --override-channels -c conda-forge -p "$root/env" $packages

# The build has its own copy of the sources, as its objects would not suit the system's R.
rm -rf "$root/partialK"
mkdir -p "$root/library" "$root/partialK"
tar -chf - --exclude='*.o' --exclude='*.so' --exclude=target DESCRIPTION NAMESPACE LICENSE configure \
  R man inst src tools | tar -xf - -C "$root/partialK"
export R_LIBS="$root/library" CARGO_TARGET_DIR="$root/cargo"
in_environment() { micromamba run -p "$root/env" "$@"; }
in_environment R CMD INSTALL --library="$root/library" "$root/partialK"
in_environment Rscript -e 'R.version.string' -e 'installed.packages()[c("spatstat.geom", "Seurat",
  "future", "ggplot2", "nanoparquet", "hdf5r"), "Version"]'
# The anndata that takes pandas 3 needs a newer Python than our oldest. SpatialData and lifelines are
# left to `make test`.
"$root/env/bin/python" -m venv "$root/venv"
sh tools/python.sh "$root/venv" all "pandas>=3" "dask[dataframe,distributed]" geopandas polars \
  xarray pytest
export PYTHON="$root/venv/bin/python"
in_environment Rscript tools/test.R r parquet python
