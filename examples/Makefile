# From genomes to anchors to chains to plots. Needs mummer, and fragchain with matplotlib.
#
#     make -j                                  the genomes here
#     make -j GENOMES=mine TARGET=reference    every mine/NAME.fa.gz against that one
#     make -j chains                           only the ready-made anchors; needs just fragchain

FRAGCHAIN ?= fragchain
GENOMES ?= genomes
TARGET ?= G27
OUT ?= out

QUERIES := $(filter-out $(TARGET),$(patsubst $(GENOMES)/%.fa.gz,%,$(wildcard $(GENOMES)/*.fa.gz)))

SHELL := bash
.SHELLFLAGS := -eu -o pipefail -c
.DELETE_ON_ERROR:
.SECONDARY:
.PHONY: all chains clean

all: $(QUERIES:%=$(OUT)/%.png) $(QUERIES:%=$(OUT)/%.chain.gz) chains

$(OUT)/%.fa: $(GENOMES)/%.fa.gz | $(OUT)
	gzip -dc $< > $@

$(OUT)/%.mums: $(OUT)/$(TARGET).fa $(OUT)/%.fa
	mummer -maxmatch -b -c -F -L -l 14 $^ > $@ 2> $@.log

# make runs a pattern rule with two targets once for both, also under -j.
$(OUT)/%.blocks.tsv $(OUT)/%.png: $(OUT)/%.mums
	$(FRAGCHAIN) chain -a glocal --mummer-reverse forward --emit blocks \
	    -o $(OUT)/$*.blocks.tsv --plot $(OUT)/$*.png $<

$(OUT)/%.chain.gz: $(OUT)/%.mums $(OUT)/$(TARGET).fa
	$(FRAGCHAIN) chain -a glocal --mummer-reverse forward --along target \
	    --target-seqs $(OUT)/$(TARGET).fa -o $@ $<

chains: $(OUT)/colinear.tsv $(OUT)/contigs.tsv $(OUT)/hits.paf $(OUT)/backbone.tsv

$(OUT)/colinear.tsv: hpylori.mums.gz | $(OUT)
	$(FRAGCHAIN) chain -o $@ $<

$(OUT)/contigs.tsv: contigs.paf.gz | $(OUT)
	$(FRAGCHAIN) chain --per query --emit chains -o $@ $<

$(OUT)/hits.paf: hpylori.blast7.gz hpylori.sizes | $(OUT)
	$(FRAGCHAIN) chain --score aligner --overlap --query-seqs hpylori.sizes \
	    --target-seqs hpylori.sizes -o $@ $<

$(OUT)/backbone.tsv: $(sort $(wildcard strains/*.mums.gz)) | $(OUT)
	$(FRAGCHAIN) chain -a multi-k --gap-model mean-of-pairs --top all --min-score 1000 \
	    --emit chains -o $@ $^

$(OUT):
	mkdir -p $@

clean:
	rm -rf $(OUT)
