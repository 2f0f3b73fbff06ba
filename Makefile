# Everything that is built goes under .build/, and the package is installed only there.
export CARGO_TARGET_DIR := $(CURDIR)/.build/cargo
export R_LIBS := $(CURDIR)/.build/library$(if $(R_LIBS),:$(R_LIBS))
export PATH := $(PATH):$(HOME)/.cargo/bin

TO_RUN := cli rlang spatstat.geom spatstat.explore spatstat.random spatstat.data
TO_TEST := $(TO_RUN) testthat withr future progressr sf terra ggplot2 igraph tibble survival \
  bit64 clubSandwich data.table hdf5r Matrix SeuratObject SingleCellExperiment
TO_DEVELOP := $(TO_TEST) roxygen2 pkgbuild pkgload lintr knitr rmarkdown +pandoc +qpdf \
  +checkbashisms +xz
MANIFEST := --manifest-path src/rust/Cargo.toml
TARBALL := .build/partialK_$(shell sed -n 's/^Version: //p' DESCRIPTION).tar.gz
PYTHON_TOOLS := .build/venv/bin
PYTHON_MANIFEST := --manifest-path python/Cargo.toml

.PHONY: demo test test-current test-debian13 install python developer-tools lint lint-python \
  compile-tests document fresh dist check check-installed bench clean

demo: install
	Rscript tools/demo.R .build/lansing.png

test:
	sh tools/setup.sh $(TO_TEST)
	$(MAKE) install python
	sh tools/parquet.sh
	Rscript tools/test.R

compile-tests:
	cargo test $(MANIFEST) -p partialk-core --locked --no-run

test-current:
	sh tools/current.sh

test-debian13:
	sh tools/debian13.sh

# The table of symbols and the log are for `check-installed`.
install:
	sh tools/setup.sh $(TO_RUN)
	mkdir -p .build/library
	rm -f src/*.so
	_R_SHLIB_BUILD_OBJECTS_SYMBOL_TABLES_=true R CMD INSTALL --library=.build/library . \
	  >.build/install.log 2>&1 || { cat .build/install.log; exit 1; }

# Builds the wheel, and installs it in an environment of its own with what the tests need.
python:
	sh tools/python.sh .build/venv test,lint

developer-tools:
	sh tools/setup.sh $(TO_DEVELOP)

lint: developer-tools install
	cargo fmt $(MANIFEST) --all --check
	cargo clippy $(MANIFEST) --workspace --all-targets --locked -- -D warnings
	Rscript tools/lint.R

lint-python: python
	cargo fmt $(PYTHON_MANIFEST) --check
	CARGO_TARGET_DIR=$(CARGO_TARGET_DIR)-python PYO3_PYTHON=$(CURDIR)/$(PYTHON_TOOLS)/python \
	  cargo clippy $(PYTHON_MANIFEST) --locked -- -D warnings
	$(PYTHON_TOOLS)/ruff check --no-cache python tools bench
	$(PYTHON_TOOLS)/ruff format --no-cache --check python tools bench
	$(PYTHON_TOOLS)/mypy --cache-dir .build/mypy

# Writes the wrappers, NAMESPACE and the help pages.
document: developer-tools
	cd src && rm -f *.so && R CMD SHLIB -o partialK.so entrypoint.c
	Rscript tools/wrappers.R
	Rscript -e 'roxygen2::roxygenise(load_code = \(path) pkgload::load_all(path, compile = FALSE)$$env)'

# Fails if any generated file is stale.
fresh:
	rm -rf .build/generated && mkdir -p .build/generated
	cp -R R/extendr-wrappers.R NAMESPACE man .build/generated
	$(MAKE) document
	for path in R/extendr-wrappers.R NAMESPACE man; do \
	  diff -r .build/generated/$$(basename $$path) $$path || exit 1; \
	done

# The release tarball, with the crates in it.
dist: developer-tools install
	sh tools/dist.sh $(TARBALL)

# Builds the tarball afresh and offline, and runs its tests and vignettes, as CRAN would.
check: dist
	sh tools/check.sh $(TARBALL)

# The other checks, on the package as it is installed here. `make test` runs the tests.
check-installed: dist
	sh tools/check.sh $(TARBALL) --library=.build/library --install=check:.build/install.log \
	  --no-tests --no-vignettes

bench: install
	sh bench/setup.sh
	Rscript bench/speed.R
	Rscript bench/speed-labels.R
	Rscript bench/speed-release.R
	Rscript bench/molecules.R 1 1
	Rscript bench/speed-files.R

clean:
	rm -rf .build src/*.o src/*.so src/rust/target
