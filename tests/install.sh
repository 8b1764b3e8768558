#!/usr/bin/env bash
# Installs a wheel, and the last commit by its git URL, each into a new environment, and runs the
# examples with each from outside the checkout. Usage: install.sh PYTHON, where PYTHON has `build`.
set -euo pipefail
python=$1
root=$(cd "$(dirname "$0")/.." && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

"$python" -m build --outdir "$work/dist" "$root" > "$work/build.log" 2>&1 \
    || { cat "$work/build.log"; exit 1; }

for source in "$work"/dist/*.whl "git+file://$root"; do
    "$python" -m venv --clear "$work/venv"
    "$work/venv/bin/pip" install --quiet --disable-pip-version-check "$source"
    rm -rf "$work/examples"
    cp -r "$root/examples" "$work/examples"
    make --silent -C "$work/examples" clean
    make --silent -C "$work/examples" -j4 chains FRAGCHAIN="$work/venv/bin/fragchain"
    "$python" -m fragchain chain "$root/examples/hpylori.mums.gz" \
        | cmp - "$work/examples/out/colinear.tsv"
    echo "the examples run from ${source##*/}"
done
