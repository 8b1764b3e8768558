"""Holds every tuned number by which events are found and named. Lengths are in bases."""

# Segments ---------------------------------------------------------------------------------------

#: An indel this long always ends a segment, so that a higher `--min-event` only hides events.
LEAST_SITE = 50
#: A segment with fewer anchored bases may be a chance match.
LEAST_ANCHORED = 30
#: Anchors leave a gap wherever differences crowd. A query's *usual gap* is the longest of those,
#: once one in a hundred, and at least five, are set aside as possible events.
GAPS_PER_OUTLIER = 100
LEAST_OUTLIERS = 5
#: So many bases inside one anchor count as one gap of length 0.
BASES_PER_CLOSED_GAP = 500
#: Where the anchors themselves differ by more than this, the usual gap is at least 20 bases for
#: each further percent. Distant queries have long gaps, even if few were seen.
CLOSE_DIVERGENCE = 0.06
GAP_PER_DIVERGENCE = 2000
#: Two sides are unrelated only if both are this many usual gaps long, and at least as long as the
#: 200 bases after which aligners give up.
USUAL_GAPS_IF_UNRELATED = 8
LEAST_UNRELATED = 200
#: Beside a breakpoint, this many usual gaps may merely lack anchors.
USUAL_GAPS_AT_BREAKPOINT = 2

# Leftovers and copies ---------------------------------------------------------------------------

#: Anchors whose diagonals differ by no more than this show the same place of the target.
DIAGONAL_DRIFT = 30
#: A leftover needs this many anchored bases, this share of its own span anchored, and to span this
#: share of its gap. Chance matches reach none of the three.
LEAST_LEFTOVER_ANCHORED = 60
LEAST_LEFTOVER_DENSITY = 0.25
LEAST_LEFTOVER_SHARE = 0.5
#: Copies are counted in probes of this length, which is less than most transposons have.
PROBE = 200
#: A stretch gets at most this many probes, which keeps a long one cheap.
MOST_PROBES = 6
#: A place is like a probe if it matches this share of it.
LEAST_LIKENESS = 0.5
#: A stretch is no repeat if the probes find no place for this share of it. Those of a
#: transposon nearly always find one.
LEAST_PLACELESS_SHARE = 0.25
#: A piece's source is certain if it has unique bases, or is longer than any transposon.
LONGEST_TRANSPOSON = 20_000

# Pieces and backbones ---------------------------------------------------------------------------

#: A link pays this for each base that it passes. So a piece holds a site up to 20 times as long as
#: its lighter side, and a repeat at a contig's end does not stretch the backbone across the target.
COST_PER_BASE = 0.05
#: A query is a whole circle only if its pieces span this share of the target.
WHOLE_CIRCLE_SHARE = 0.9
#: A query runs through the target's origin only if no more than this share of its two arcs is
#: missing there. A linear target with a move would lack much more.
MOST_MISSING_AT_ORIGIN = 0.05
#: A growing piece looks for earlier ones again only when it has gained this share of its weight.
#: That keeps the count of its searches logarithmic.
GROWTH_BETWEEN_SEARCHES = 0.1
#: The ends of a circle are sought among this many of a query's heaviest pieces.
MOST_ARCS = 16

# Naming -----------------------------------------------------------------------------------------

#: A shorter piece is named only if it is most of what its site gained. Else it is one of the chance
#: likenesses that any long insertion has.
LEAST_PART = 1000
#: A duplication is split in two at a site this long, so that its row does not claim those bases.
LONGEST_SITE_IN_COPY = 1000
#: In each round, an array may take in this many more sites on each side. Most arrays need only the
#: first round, and each segment between two sites costs probes.
SITES_BESIDE_ARRAY = (1, 4, 16, 64)
#: A segment inside an array is at most this many times as long as the sites beside it. A few probes
#: of a far longer one may all meet transposons by chance.
MOST_SEGMENT_PER_CHANGE = 5
#: A run of N is a gap of known length, or a masked stretch, only from this length on. Scaffolders
#: write shorter runs for gaps of any length.
LEAST_SIZED_GAP = 1000
#: The two sides of a replacement are within this factor of each other.
REPLACEMENT_RATIO = 1.25
#: Contigs of one genome overlap by less than this. Backbones that share more are two haplotypes.
MOST_CONTIG_OVERLAP = 500
#: The queries are said to cover the target twice if that holds for this share of what they cover.
TWICE_COVERED_SHARE = 0.2

# Variants ---------------------------------------------------------------------------------------

#: A moved piece of this length is compared base by base. A shorter one, such as a prophage, is
#: spelled out as a deletion and an insertion, which every reader of VCF understands.
LEAST_LARGE_PIECE = 100_000
#: A backbone gives no calls unless one of its blocks has this mapping quality. A contig that is all
#: repeat may lie on the wrong copy, and the differences between the copies would pass for SNPs.
LEAST_MAPPING_QUALITY = 10
#: Nor does a contig whose identity is this far below that of its whole genome. It is a contaminant,
#: or holds a distant relative of a gene. Contigs that belong are seldom more than 0.1 below.
MOST_IDENTITY_BELOW_GENOME = 0.15
#: Changes with fewer matches between them are one cluster. Unrelated bases seldom have this many
#: matches in a row, even where an aligner was free to seek them.
LEAST_MATCHES_BETWEEN_CLUSTERS = 10
#: A cluster pairs unrelated bases if it has this many changes, with fewer than this many matches
#: for each. Random DNA aligns with about one match for each change, and 25% divergence gives three.
LEAST_UNRELATED_CHANGES = 8
UNRELATED_MATCHES_PER_CHANGE = 1.5
#: A layout has about this many bases. Short tracks share one, and a long one is cut into parts.
BASES_PER_LAYOUT = 4_000_000
#: The records of about this many bases of the target are sorted and written together.
BASES_PER_REGION = 30_000_000

# Many genomes -----------------------------------------------------------------------------------

#: A genome lacks a large variant only if one contig follows the target this far on both sides of
#: each end of it. A contig that stops sooner may have been broken by that very variant.
BASES_AROUND_BREAKPOINT = 50
#: A genome hardly aligns if less than this share of it does, or if it has calls for less than this
#: share of what a typical genome has. Even E. coli and Klebsiella align over half their length.
HARDLY_ALIGNED_SHARE = 0.2
#: A genome gets a warning if it has calls for less than this share of what a typical genome has.
#: Complete strains of one species seldom differ by a fifth.
FEW_CALLS_SHARE = 0.8
#: The rows of a VCF are made in parts of about this many genotypes, which take two bytes each.
GENOTYPES_PER_PART = 1 << 22
