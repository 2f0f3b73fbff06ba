#!/bin/sh
# Makes sure that R and the named R packages are there. Debian and Ubuntu get what is missing
# from apt; elsewhere it is listed. Arguments that start with "+" are programs, not R packages.
set -eu
PATH="$PATH:${HOME:-}/.cargo/bin"

if ! command -v cargo >/dev/null; then
  echo "Missing: Rust. See https://www.rust-lang.org/tools/install" >&2
  exit 1
fi

installed=""
if command -v Rscript >/dev/null; then
  installed=$(Rscript -e 'cat(.packages(all.available = TRUE))')
fi
missing=""
debs=""
if [ -z "$installed" ] || ! command -v "$(R CMD config CC | cut -d ' ' -f 1)" >/dev/null; then
  missing="R (with its compilers)"
  debs="r-base-dev"
fi
for name in "$@"; do
  case "$name" in
    +*) command -v "${name#+}" >/dev/null && continue
        deb=$(echo "${name#+}" | sed 's/^checkbashisms$/devscripts/; s/^xz$/xz-utils/') ;;
    *)  case " $installed " in *" $name "*) continue ;; esac
        deb="r-cran-$(echo "$name" | tr '[:upper:]' '[:lower:]')"
        [ "$name" != SingleCellExperiment ] || deb="r-bioc-singlecellexperiment" ;;
  esac
  missing="$missing ${name#+}"
  debs="$debs $deb"
done
# shellcheck disable=SC2086
[ -z "$missing" ] || sh tools/apt.sh "$missing" $debs
