# `make` chains the examples, as a small workflow would.
# `make inputs` makes them again from Debian's packages:
#     apt-get install mummer minimap2 ncbi-blast+ ragout-examples

FRAGCHAIN ?= fragchain
GENOMES ?= /usr/share/doc/ragout/examples/H.Pylori

STRAINS := $(foreach name,ELS37 Gambia94_24 Puno120 SJM180,strains/$(name).mums.gz)

SHELL := bash
.SHELLFLAGS := -eu -o pipefail -c
.DELETE_ON_ERROR:
.PHONY: chains inputs clean

chains: out/colinear.tsv out/blocks.tsv out/hits.paf out/contigs.tsv out/backbone.tsv

out/colinear.tsv: hpylori.mums.gz | out
	$(FRAGCHAIN) chain -o $@ $<

out/blocks.tsv: hpylori.delta.gz | out
	$(FRAGCHAIN) chain -a gapcost --overlap --top all --min-score 1000 --emit chains -o $@ $<

out/hits.paf: hpylori.blast7.gz hpylori.sizes | out
	$(FRAGCHAIN) chain --score aligner --overlap --query-seqs hpylori.sizes \
	    --target-seqs hpylori.sizes -o $@ $<

out/contigs.tsv: contigs.paf.gz | out
	$(FRAGCHAIN) chain --per query --emit chains -o $@ $<

out/backbone.tsv: $(STRAINS) | out
	$(FRAGCHAIN) chain -a multi-k --gap mismatch=0.005,indel=0.01 --top all --min-score 1000 \
	    --emit chains -o $@ $^

inputs: out/G27.fa out/ELS37.fa $(STRAINS:strains/%.mums.gz=out/%.fa)
	for file in $(STRAINS); do \
	    mummer -mum -b -c -F -L -l 30 out/G27.fa out/$$(basename $$file .mums.gz).fa \
	        | gzip -9n > $$file; \
	done
	cd out && mummer -maxmatch -b -c -F -L -l 40 G27.fa ELS37.fa | gzip -9n > ../hpylori.mums.gz
	cd out && nucmer -p pair G27.fa ELS37.fa
	sed '1c G27.fa ELS37.fa' out/pair.delta | gzip -9n > hpylori.delta.gz
	cd out && show-coords -rcl pair.delta | sed '1c G27.fa ELS37.fa' | gzip -9n > ../hpylori.coords.gz
	cd out && blastn -query ELS37.fa -subject G27.fa -outfmt 7 | gzip -9n > ../hpylori.blast7.gz
	minimap2 -cx asm20 out/G27.fa $(GENOMES)/SJM180_contigs.fasta.gz | gzip -9n > contigs.paf.gz
	awk '/^>/ { name = substr($$1, 2); next } { n[name] += length } \
	    END { for (name in n) print name "\t" n[name] }' out/G27.fa out/ELS37.fa | sort > hpylori.sizes

out/%.fa: $(GENOMES)/references/%.fasta.gz | out
	gzip -dc $< | sed '1c >$*' > $@

out:
	mkdir $@

clean:
	rm -rf out
