# Everything that is built goes under .build/, and the package is installed only there.
export CARGO_TARGET_DIR := $(CURDIR)/.build/cargo
export R_LIBS := $(CURDIR)/.build/library$(if $(R_LIBS),:$(R_LIBS))
export PATH := $(PATH):$(HOME)/.cargo/bin

TO_RUN := cli rlang spatstat.geom spatstat.explore spatstat.random spatstat.data
TO_TEST := $(TO_RUN) testthat withr future progressr sf terra ggplot2 igraph tibble survival \
  data.table hdf5r Matrix SeuratObject SingleCellExperiment
TO_DEVELOP := $(TO_TEST) roxygen2 pkgbuild pkgload lintr knitr rmarkdown +pandoc +qpdf \
  +checkbashisms +xz
MANIFEST := --manifest-path src/rust/Cargo.toml
VERSION := $(shell sed -n 's/^Version: //p' DESCRIPTION)

.PHONY: demo test test-current test-debian13 install developer-tools lint document fresh stage \
  dist check check-staged bench clean

demo: install
	Rscript tools/demo.R .build/lansing.png

test:
	sh tools/setup.sh $(TO_TEST)
	$(MAKE) install
	Rscript tools/test.R

test-current:
	sh tools/current.sh

test-debian13:
	sh tools/debian13.sh

install:
	sh tools/setup.sh $(TO_RUN)
	mkdir -p .build/library
	rm -f src/*.so
	R CMD INSTALL --library=.build/library .

developer-tools:
	sh tools/setup.sh $(TO_DEVELOP)

lint: developer-tools install
	cargo fmt $(MANIFEST) --all --check
	cargo check $(MANIFEST) --workspace --locked
	cargo clippy $(MANIFEST) --workspace --all-targets --locked -- -D warnings
	Rscript tools/lint.R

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

# The release tarball is made from a copy of the sources that has the crates in it.
stage: developer-tools
	sh tools/stage.sh

# It is built in a folder of its own, so that it need not wait for any other build.
BUILD_STAGED := cd .build && env -u CARGO_TARGET_DIR R CMD build stage/partialK

dist: stage
	$(BUILD_STAGED)

check: stage
	$(MAKE) check-staged

check-staged:
	$(BUILD_STAGED)
	sh tools/check.sh .build/partialK_$(VERSION).tar.gz

bench: install
	sh bench/setup.sh
	Rscript bench/speed.R
	Rscript bench/speed-labels.R
	Rscript bench/molecules.R 1 1
	Rscript bench/speed-files.R

clean:
	rm -rf .build src/*.o src/*.so src/rust/target
