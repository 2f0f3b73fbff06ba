#!/bin/sh
# Installs FINUFFT and squidpy for the baselines, in a virtual environment of their own.
set -eu
[ -x .build/python/bin/python ] || python3 -m venv .build/python
.build/python/bin/python -m pip install --quiet finufft numpy squidpy
