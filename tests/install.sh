#!/usr/bin/env bash
# Installs the wheel, and the last commit by its git URL, each into a new environment, and runs the
# examples with each from outside the checkout. The wheel must compile nothing.
# Usage: install.sh PYTHON, where PYTHON has the extra `test`.
set -euo pipefail
python=$1
root=$(cd "$(dirname "$0")/.." && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

"$python" "$root/tools/make_wheel.py" "$work/dist"

export NUMBA_CACHE_DIR=$work/store

# Runs each command with the code for this processor, and with that for the oldest one.
check_wheel() (
    cd "$work/examples"
    printf '(a,(b,c));\n' > small.nwk
    for command in 'align aureus/N315.fa.gz aureus/strains/* --emit variants' \
        'anchors genomes/G27.fa.gz genomes/SJM180.fa.gz' 'chain --emit events hpylori.delta.gz' \
        'filter -1 hpylori.delta.gz' 'tree small.nwk small.nwk' compile; do
        "$work/venv/bin/fragchain" $command > usual.txt
        NUMBA_CPU_NAME=generic "$work/venv/bin/fragchain" $command | cmp - usual.txt
    done
    if [ -e "$NUMBA_CACHE_DIR" ]; then
        echo "the wheel lacks these kernels:" "$NUMBA_CACHE_DIR"/*/*
        exit 1
    fi
)

for source in "$work"/dist/*.whl "git+file://$root"; do
    "$python" -m venv --clear "$work/venv"
    "$work/venv/bin/pip" install --quiet --disable-pip-version-check "$source"
    rm -rf "$work/examples"
    cp -r "$root/examples" "$work/examples"
    make --silent -C "$work/examples" clean
    make --silent -C "$work/examples" -j4 chains FRAGCHAIN="$work/venv/bin/fragchain"
    NUMBA_CACHE_DIR= "$python" -m fragchain chain "$root/examples/hpylori.mums.gz" \
        | cmp - "$work/examples/out/colinear.tsv"
    if [[ $source == *.whl ]]; then
        check_wheel
    fi
    echo "the examples run from ${source##*/}"
done
