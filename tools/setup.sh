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
[ -z "$missing" ] && exit 0

sudo=""
[ "$(id -u)" -eq 0 ] || sudo="sudo"
if ! command -v apt-get >/dev/null || ! command -v "${sudo:-true}" >/dev/null; then
  echo "Missing: $missing" >&2
  echo "Install these (R packages with install.packages()), then run make again." >&2
  exit 1
fi
$sudo apt-get update
# shellcheck disable=SC2086
$sudo env DEBIAN_FRONTEND=noninteractive apt-get install -y --no-install-recommends $debs
