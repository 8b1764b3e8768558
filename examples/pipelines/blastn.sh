#!/usr/bin/env bash
# Usage: blastn.sh TARGET.fa QUERY.fa. Prints each chain of hits that scores 1000 or more, as PAF.
set -euo pipefail

blastn -subject "$1" -query "$2" -outfmt '7 std qlen slen' \
    | fragchain chain --algo gapcost --overlap --top all --min-score 1000 --emit chains --to paf
