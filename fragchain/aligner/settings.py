"""Lists every tuned number of the aligner by stage, each with its unit and its reason.

Two units of score occur. A hit scores its matches less its mismatches, in *bases*. An alignment
scores the log odds of homology against chance, in *nats*: 7 nats are odds of about 1,000 to 1.
Tables of scores hold eighths of a nat. `__init__.py` explains the words.
"""

from typing import NamedTuple

# Batches ----------------------------------------------------------------------------------------

#: Queries are aligned in batches of at least this many bases, which keep all threads busy.
LEAST_BATCH_BASES = 1 << 25
#: A batch may need a pass over the whole target, so it grows with the target. A query as long as
#: the target has at most this many batches.
MOST_BATCHES_PER_TARGET = 32
#: Several genomes are aligned side by side if the target has at most this many bases. Each then
#: takes under half a gigabyte.
MOST_BASES_SIDE_BY_SIDE = 1 << 26

# Seeds ------------------------------------------------------------------------------------------
# A seed's weight is the count of bases that must match. Each weight here is added to that at which
# a seed has one chance match on each strand of the sequence searched.

#: The sparse seeds find the backbone and the copies of repeats. They match by chance once in 16
#: look-ups. Heavier ones miss the other members of old families.
SPARSE_EXTRA_WEIGHT = 2.5
#: A target of more than this many bases gets heavier sparse seeds. Its repeat families have so many
#: copies that even heavy seeds find some.
LARGE_TARGET_BASES = 1 << 24
LARGE_SPARSE_EXTRA_WEIGHT = 4.5
#: The dense seeds find short and distant matches, and pay for that with a chance match in 3.
DENSE_EXTRA_WEIGHT = 1.25
#: A smaller target gets the seeds of a target of this many bases. Lighter seeds would match in
#: every simple repeat.
LEAST_TARGET_BASES = 1 << 18
#: A seed in a gap has at least this weight. Lighter ones add time, and no hit that counts.
LEAST_NEARBY_WEIGHT = 5
#: The sparse seeds are thinned until the target has about 2^19, but to no less than one in 2^4,
#: which is six in a hundred bases. A small target needs more, as its repeats have fewer copies.
SPARSE_SEED_BITS = 19
MOST_SPARSE_SAMPLE_BITS = 4
#: Up to this many bases, every dense seed of the target is used, and above it every second one.
FULLY_SEEDED_BASES = 1 << 22
#: The dense seeds are thinned further until the target has about 2^26, which take 0.5 GB.
MOST_DENSE_SEED_BITS = 26
#: In a target of more bases than this, the dense seeds are hardly denser than the sparse ones. A
#: close query then does without them, which spares its batch a pass over the whole target.
MOST_BASES_FOR_DENSE_SEEDS = 1 << 27
#: A target that serves many genomes keeps all its dense seeds up to this size, in at most 170 MB.
MOST_BASES_FOR_KEPT_DENSE_SEEDS = 1 << 25
#: A seed is followed to this many of its copies. That covers the 7 rRNA operons of E. coli, and
#: keeps the work in a satellite linear.
MOST_COPIES = 8
#: A probe is followed to about this many copies. That counts most of yeast's Ty elements, and keeps
#: an Alu cheap.
MOST_PROBED_COPIES = 50

# Hits -------------------------------------------------------------------------------------------

#: A hit stops growing when its score has fallen by this many bases, which is less than the cost of
#: two gaps.
HIT_DROP = 10
#: A hit must score this many bases. In a target of a few megabases, about one query base in a
#: hundred has such a hit by chance.
LEAST_HIT_SCORE = 18
#: Biased composition makes two bases likelier to match by chance, and the least hit score rises
#: with that chance. The chance is capped at that of 10% GC, so that the score stays finite.
MOST_CHANCE_MATCH = 0.41
#: The search between two neighbours sets its least hit score so that one query base in this many
#: has a hit by chance. Aligning those hits then takes about as long as finding them.
BASES_PER_CHANCE_HIT = 1000
#: A seed is grown only if half of the 64 pairs around it match. By chance about 26 do, counting the
#: seed's own.
TESTED_PAIRS = 64
LEAST_TESTED_MATCHES = 32
#: The search between two neighbours tests only 32 pairs, as distant genomes have an indel every few
#: dozen bases. It asks for 4 more matches than chance gives, which is two standard deviations.
NEARBY_TESTED_PAIRS = 32
LEAST_MATCHES_BEYOND_CHANCE = 4
#: A hit is *covered* if a better hit spans it on the query. A covered hit is kept only if it has
#: this share of the better hit's score, or scores 200 bases. Weaker ones never make the chain.
COVERED_HIT_SHARE = 0.25
COVERED_HIT_SCORE = 200
#: Seeds under a hit that scores `COVERED_HIT_SCORE` mostly find that hit again, or other copies of
#: a transposon. So in a large target, only one in this many is looked up. A rival hit that could
#: win has many seeds, and is still found.
COVERED_SEED_STEP = 4
#: A hit with this score is long enough that, in a small target, most bases under it are skipped
#: until a repeat shows up. Of every 512 bases, the first 48 are still searched, which have about
#: three seeds.
SKIPPING_SCORE = 1000
BASES_PER_SKIP, SEARCHED_BASES_PER_SKIP = 512, 48
#: Where no skip is allowed, this many bases are searched before that is asked again.
BASES_BETWEEN_SKIPS = 2048
#: Once a job's hits lie `MOST_COPIES` deep on average, a covered hit grows by at most this many
#: bases. In a satellite, every diagonal would otherwise grow through the whole array. Until then
#: all grow in full, or the first copy of a long duplication would win over the true one.
COVERED_HIT_REACH = 1024
#: If the user's anchor comes without its gaps, this many bases at each end are taken as gapless.
TRUSTED_ANCHOR_END = 16
#: If more than this share of the given anchors do not match, they come from other sequences.
MOST_WRONG_ANCHORS = 0.25

# Searching beside placed neighbours -------------------------------------------------------------

#: A stretch of fewer bases than this stays unaligned, as no hit would fit into it.
LEAST_STRETCH = 20
#: A stretch of fewer bases than this is never placed away from its neighbours. So a small tandem
#: copy stays an insertion inside a block, where variant callers look for it.
LEAST_STRAY_STRETCH = 50
#: One pass searches this many bases of a stretch from each side. The next pass goes on from there.
NEARBY_QUERY_REACH = 1 << 17
#: The target window is as long as the searched query bases, plus a *slack* of this many times their
#: length. A match further off could not be told from chance.
NEARBY_SLACK_FACTOR = 5
#: The slack is at most this many bases, which allows for several whole LINEs.
MOST_NEARBY_SLACK = 20_000
#: The target window reaches up to this many bases back over the flank, where the source of a tandem
#: copy lies.
NEARBY_LOOK_BACK = 10_000
#: The gaps that a pass leaves are searched again, at most this often. Mouse needs about six.
MOST_NEARBY_PASSES = 8
#: A stretch is searched again only if the last pass aligned this many of its bases. Close genomes
#: need more, since what is left of them is mostly new sequence.
LEAST_DISTANT_GAIN = 40
LEAST_CLOSE_GAIN = 2000

# Chaining ---------------------------------------------------------------------------------------


class LinkCosts(NamedTuple):
    """The chain of one kind of round pays these costs, in bases, to go from a hit to the next."""

    #: A link that may go anywhere costs this.
    jump: float
    #: Each colinear link costs this.
    open: float
    #: A colinear link costs this for each base that it passes on both sequences.
    distance: float
    #: A colinear link costs this for each base by which it changes the diagonal.
    shift: float


#: A jump is costly, so a repeat goes to the copy between its neighbours even if another is closer.
BACKBONE_LINKS = LinkCosts(jump=300, open=0, distance=0.01, shift=0.05)
#: Between distant genomes, hits are weak and transposons shift the diagonal by thousands.
NEARBY_LINKS = LinkCosts(jump=300, open=4, distance=0.001, shift=0.004)
#: A jump is cheap, so that an inversion or a copy of 50 bases pays for the way there and back.
STRAY_LINKS = LinkCosts(jump=24, open=0, distance=0.001, shift=0.05)
#: Between two neighbours of a distant query, no hit scores more than this many bases. True hits are
#: short there, and one long match to a transposon must not outweigh a whole series of them.
MOST_DISTANT_HIT_SCORE = 20
#: A turn to the other strand, and a step back on the same one, cost these shares of a jump.
TURN_SHARE = 0.25
STEP_BACK_SHARE = 0.5
#: A turn or a step back also pays for distance and shift, so the nearer of two sources is taken.
TURN_DISTANCE = 0.01
TURN_SHIFT = 0.02
#: A stretch is chained in sections of about this many bases. Their hits fit the processor's cache.
SECTION_BASES = 1 << 17
#: A hit is cut back to its stretch, and is dropped if fewer than this many bases are left.
LEAST_HIT_REMAINDER = 15

# Scores -----------------------------------------------------------------------------------------

#: Until a query's own rates are measured, these hold: half of all substitutions are transitions,
#: and there is a gap for every ten.
USUAL_TRANSITION_SHARE = 0.5
USUAL_GAPS_PER_SUBSTITUTION = 0.1
#: A gap goes on for another base with this chance, or with the query's own if that is higher.
USUAL_GAP_CONTINUATION = 0.6
#: More gaps than this for each substitution are errors of sequencing, which say nothing of how the
#: variable stretches have evolved.
MOST_GAPS_PER_SUBSTITUTION = 0.3
#: The usual rates count as this many substitutions, so that a short contig's noise sets nothing.
USUAL_RATES_WEIGHT = 200
#: Hits, and the first alignments, lie in the conserved parts. What is left between them is taken to
#: have diverged this many times as much.
DIVERGENCE_BETWEEN_HITS = 3
#: Two genomes that have diverged more than this are distant: their orthologs are no more alike than
#: the copies of a transposon family.
DISTANT_DIVERGENCE = 0.1
#: Scores are set for at least this divergence, since even close genomes have variable stretches.
LEAST_DIVERGENCE = 0.12
#: Later rounds use scores for at least this divergence, as the backbone took the conserved parts.
LEAST_LATER_DIVERGENCE = 0.25
#: Scores are never set for more divergence than this. They would follow unrelated bases too far.
MOST_DIVERGENCE = 0.3
#: An extension stops when its score has fallen by this many nats, as it does over about 30
#: unrelated bases.
LEAST_DROP = 20
#: Distant genomes have long stretches that look like chance. So from this divergence on, the drop
#: grows by this many nats for each percent.
DROP_GROWS_FROM = 0.2
DROP_PER_PERCENT = 3.0
#: An extension judges base composition by this many bases ahead of it.
COMPOSITION_WINDOW = 128
#: An extension starts this many bases inside a hit, whose end may have run past an indel. Two such
#: ends fit the narrowest band. The finishing steps put right a hit that ran further.
HIT_TRIM = 14

# Evidence ---------------------------------------------------------------------------------------

#: A gap of more than this many bases ends a piece, which is the unit that is kept or dropped.
LONGEST_GAP_IN_PIECE = 64
#: A piece must beat the best chance match by this many nats. For a piece that stands alone, one
#: stretch in 8,000 then has a false one. Beside a neighbour a false piece does less harm.
ALONE_MARGIN = 9
NEIGHBOUR_MARGIN = 5
#: Evidence is counted only up to this many nats, which is beyond doubt in any genome.
AMPLE_EVIDENCE = 80
#: In a simple repeat, a base equals the one a period before with this chance.
SIMPLE_REPEAT_IDENTITY = 0.9
#: Such a repeat starts, or ends, at a base with this chance. A microsatellite is then seen from
#: about its tenth base on.
SIMPLE_REPEAT_SWITCH = 0.02
#: The model of the query learns its composition from about this many preceding bases.
COMPOSITION_MEMORY = 64
#: An alignment's end is uncertain by about this many bases, which are added to every distance.
END_BLUR = 10
#: A match to an old repeat is kept only within this many bases of a neighbour. Even Alus, which
#: come once in 3 kb, seldom meet there by chance.
OLD_REPEAT_REACH = 2000
#: An old repeat on the other strand must lie within this many bases, as an inversion would.
INVERTED_REPEAT_REACH = 50
#: A series of pieces with more than this many bases is longer than any transposon.
LONGEST_TRANSPOSON = 10_000
#: A piece that touches a repeat family needs this share of unique bases to be more than a repeat.
LEAST_UNIQUE_SHARE = 0.4
#: Such a piece needs at least this many unique bases, as a transposon's ends and its most decayed
#: parts look unique too.
LEAST_UNIQUE_BASES = 300
#: This many unique bases are enough, however long the piece is.
AMPLE_UNIQUE_BASES = 800
#: A copy must score this many bases more than the best chance match. Unrelated genes come near
#: that, as their codons make them alike.
COPY_MARGIN = 6
#: A copy is young if it has diverged at most twice as much as its query, plus this much.
#: It can then have come from the place that it matches.
YOUNG_FACTOR = 2
YOUNG_SLACK = 0.02
#: An alignment is compared with the other copies of its target in windows of this many bases, as a
#: copy is often only a part of a repeat. Seeds are also taken from the padding around a window.
COPY_WINDOW = 256
COPY_WINDOW_PADDING = 128
#: This many of the best copies of each window are kept, and aligned to the query.
RIVALS = 2
#: A copy must lie this many bases from the original, or its alignment would drift back to that.
LEAST_RIVAL_SHIFT = 128

# Mapping quality --------------------------------------------------------------------------------

#: The highest quality is minimap2's, and means one wrong place in a million.
HIGHEST_QUALITY = 60
#: The best of many unrelated copies leads the second by luck, the more so the worse both match.
#: So a lead counts only beyond this share of what the window lacks to a perfect match.
LUCKY_LEAD_SHARE = 0.3
#: A block that is only an old repeat beside a neighbour gets at most this quality. In simulated
#: mammals, one such block in ten is a relative that happens to lie there.
OLD_REPEAT_QUALITY = 10
#: A block is judged by its first 512 bases, which settle most. If it is still in doubt, it is
#: judged by the next count of bases, and at last by all of them.
QUALITY_REACHES = (512, 2048, 16_384)
#: A block that a neighbour holds in place must still beat the copies within this many bases. That
#: takes in the next units of a satellite.
SURROUNDINGS = 5000

# Finishing --------------------------------------------------------------------------------------

#: A block holds gaps of up to this many bases, which covers transposons but not prophages.
LONGEST_GAP_IN_BLOCK = 20_000
#: A block ends where both sequences skip more than this many bases, as those are unrelated.
MOST_UNRELATED_BASES = 10
#: Each mismatch claims this many bases on both sides, so a crowd has at least one in ten bases.
SPREAD_PER_MISMATCH = 5
#: A gap counts as the mismatches that cost as much: 3, and one more for every 2 of its bases. The
#: limit keeps a long gap's window small, and still lets it meet a gap back 200 bases on.
MISMATCHES_PER_GAP = 3
GAP_BASES_PER_MISMATCH = 2
MOST_MISMATCHES_PER_GAP = 20
#: A window is aligned again if it has this many mismatches, or their worth in gaps. With fewer,
#: there is too little to gain for another gap to pay.
LEAST_CROWD = 8
#: A crowded window takes in this many more bases on each side, where a gap may belong.
CROWD_MARGIN = 64
#: A window of more bases than this is cut into tiles, each of which fits one table of the band.
#: Then 250 bases on both sides of each seam are aligned again, less than a quarter of a tile.
POLISH_TILE = 1200
SEAM_REACH = 250
#: A gap of more than this many bases ends a window, as the table would be mostly gap.
LONGEST_POLISHED_GAP = 2400
#: The new alignment may leave the old one by this many diagonals on each side. That is a whole unit
#: of most tandem repeats, and costs time in proportion.
WIDEST_DETOUR = 140
#: Up to this divergence, crowds are mostly tandem repeats and unrelated bases, where cheap gaps
#: would only glean chance matches. So they are realigned with fixed scores. Beyond it, a query's
#: own are truer.
MOST_DIVERGENCE_FOR_FIXED_SCORES = 0.15
#: The fixed scores are for a match, a transition, a transversion, a gap, and each of its bases.
FIXED_SCORES = (8, -7, -10, 36, 6)
#: The search for a gap's best place stops once it has made this many more mismatches.
GAP_SLIDE_DROP = 4
#: A block goes on to a sequence's end within this many bases, if that adds at most 3 mismatches.
#: Unrelated bases would add more.
END_REACH = 12
END_MISMATCHES = 3
#: A block's reported score is its matches less its mismatches. A gap costs this plus its length.
REPORTED_GAP_OPEN = 5
#: No gap costs more than this, so that a transposon does not wipe out its block's score.
REPORTED_GAP_MOST = 30

# Exact matches, for `fragchain anchors` ---------------------------------------------------------

#: With no least length, seeds are this many bases longer than it takes to be rare. One in 2^2 is
#: used, and followed to at most 64 copies. That is enough for a chain, with few by chance.
SAMPLE_EXTRA_WEIGHT = 3
SAMPLE_BITS = 2
SAMPLE_COPIES = 64
#: With a least length, a seed has this share of it. Shorter seeds would make the index smaller, but
#: meet more repeats.
EXACT_SEED_SHARE = 2 / 3
