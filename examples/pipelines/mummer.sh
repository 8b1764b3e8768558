#!/usr/bin/env bash
# Usage: mummer.sh TARGET.fa QUERY.fa. Prints the colinear blocks, and the events between them.
set -euo pipefail

mummer -maxmatch -b -c -F -L -l 14 "$1" "$2" \
    | fragchain chain --algo glocal --mummer-reverse forward --emit blocks
