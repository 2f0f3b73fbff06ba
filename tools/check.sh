#!/bin/sh
# Checks a release tarball as CRAN would, and fails on any error or warning. Further arguments go
# to R CMD check.
set -eu
tarball="$1"
shift
if [ "$(wc -c <"$tarball")" -ge 10000000 ]; then
  echo "$tarball is not under 10 MB." >&2
  exit 1
fi

# The crates must come from the tarball alone, and be built afresh.
unset CARGO_TARGET_DIR
export CARGO_NET_OFFLINE=true
# These checks ask servers, and so say nothing about the package when those are out of reach.
export _R_CHECK_CRAN_INCOMING_REMOTE_=false _R_CHECK_SYSTEM_CLOCK_=false
# Debian has no Parquet reader for R.
export _R_CHECK_FORCE_SUGGESTS_=false
# The check would then ask CRAN whether that package is orphaned, and has no switch for it. So it
# is given an empty list of packages.
mkdir -p .build/cran/web/packages
Rscript -e 'saveRDS(data.frame(Package = "", Maintainer = "")[0, ], commandArgs(TRUE))' \
  .build/cran/web/packages/packages.rds
export R_CRAN_WEB="file://$(pwd)/.build/cran"
LANG=C.UTF-8 R CMD check --as-cran --no-manual --output=.build "$@" "$tarball"
! grep -E '^Status:.*(ERROR|WARNING)' .build/partialK.Rcheck/00check.log
