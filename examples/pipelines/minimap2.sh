#!/usr/bin/env bash
# Usage: minimap2.sh TARGET.fa QUERY.fa. Prints a UCSC chain file that lifts TARGET to QUERY.
set -euo pipefail

minimap2 -cx asm20 "$1" "$2" \
    | fragchain chain --algo tile --along target --overlap --to chain
