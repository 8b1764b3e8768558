#!/usr/bin/env bash
# Searches each RNA of four families against all, and counts the queries whose best other hit is of
# their own family. A tie with another family counts as a miss. Options go to `fragchain tree`.
set -euo pipefail
alignments=${ALIGNMENTS:-/usr/share/doc/infernal/examples/testsuite}  # apt-get install infernal

# Puts the family before each sequence's name.
labelled() {
    for family in tRNA rnaseP-eubact Plant_SRP Vault; do
        sed -E "/^#=G[SR]/d; s/^[^#/ ]/$family:&/" "$alignments/$family.sto"
    done
}

labelled | "${FRAGCHAIN:-fragchain}" tree --emit chains --no-header "$@" - <(labelled) | awk -F'\t' '
    $1 == $2 { next }
    !($1 in best) { best[$1] = $4; split($1, own, ":"); queries[own[1]]++; right[own[1]]++ }
    $4 == best[$1] && index($2, own[1] ":") != 1 { right[own[1]]--; best[$1] = "missed" }
    END { for (family in queries) print family "\t" right[family] "\t" queries[family] }
' | sort
