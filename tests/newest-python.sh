#!/usr/bin/env bash
# Runs the tests of the kernel store under the newest Python that can be had, as the store's hashes
# read bytecode. It comes from conda-forge if micromamba is installed, and else from the path.
# The versions of numba that pyproject.toml allows support Python up to 3.14.
set -euo pipefail
cd "$(dirname "$0")/.."
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

if command -v micromamba > /dev/null \
    && micromamba create --quiet --yes --prefix "$work/conda" -c conda-forge 'python<3.15' pip; then
    python=$work/conda/bin/python
else
    for python in python3.{14..11} python3; do
        "$python" -c '' 2> /dev/null && break
    done
fi
"$python" -m venv "$work/venv"
"$work/venv/bin/pip" install --quiet --disable-pip-version-check --editable '.[plot]' pytest pytest-xdist
"$work/venv/bin/python" --version
export NUMBA_CACHE_DIR=$work/store
"$work/venv/bin/python" -m fragchain compile
"$work/venv/bin/python" -m pytest -q -n auto tests/native tests/cli/test_compile.py
