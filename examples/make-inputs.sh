#!/usr/bin/env bash
# Makes the inputs in this folder again, from Debian's packages:
#     apt-get install mummer minimap2 ncbi-blast+ ragout-examples
set -euo pipefail
ragout=${DATA:-/usr/share/doc/ragout/examples}
data=$ragout/H.Pylori
here=$(cd "$(dirname "$0")" && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"

keep() { gzip -9n > "$here/$1.gz"; }
bases() { tail -n +2 "$1.fa" | tr -d '\n'; }

for strain in G27 ELS37 Gambia94_24 Puno120 SJM180; do
    gzip -dc "$data/references/$strain.fasta.gz" | sed "1c >$strain" > "$strain.fa"
done
for strain in ELS37 Gambia94_24 Puno120 SJM180; do
    mummer -mum -b -c -F -L -l 30 G27.fa "$strain.fa" | keep "strains/$strain.mums"
done
for strain in G27 Puno120 SJM180; do
    { echo ">$strain"; bases "$strain" | cut -c 470001-770000 | fold -w 80; } \
        | keep "genomes/$strain.fa"
done
for path in N315 strains/{COL,JKD6008,RF122,USA300_FPR3757}; do
    strain=${path#strains/}
    gzip -dc "$ragout/S.Aureus/references/$strain.fasta.gz" > "$strain.fa"
    { echo ">$strain"; bases "$strain" | cut -c 1-200000 | fold -w 80; } | keep "aureus/$path.fa"
done
for strain in ELS37 G27; do
    printf '%s\t%d\n' "$strain" "$(bases "$strain" | wc -c)"
done > "$here/hpylori.sizes"

mummer -maxmatch -b -c -F -L -l 40 G27.fa ELS37.fa | keep hpylori.mums
nucmer -p pair G27.fa ELS37.fa
sed '1c G27.fa ELS37.fa' pair.delta | keep hpylori.delta
show-coords -rcl pair.delta | sed '1c G27.fa ELS37.fa' | keep hpylori.coords
blastn -query ELS37.fa -subject G27.fa -outfmt 7 | keep hpylori.blast7
minimap2 -cx asm20 G27.fa "$data/SJM180_contigs.fasta.gz" | keep contigs.paf
