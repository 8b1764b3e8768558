"""Every tuned number of the aligner, by stage, each with its unit and its reason.

Two units of score occur. A hit scores its matches less its mismatches, in *bases*. An alignment
scores the log odds of homology against chance, in *nats*: 7 nats are odds of about 1,000 to 1.
Tables of scores hold eighths of a nat. `__init__.py` explains the words.
"""

from typing import NamedTuple

# Seeds ------------------------------------------------------------------------------------------
# A seed's weight is the count of bases that must match. Each weight here is added to that at which
# a seed has one chance match on each strand of the sequence searched.

#: The sparse seeds find the backbone and the copies of repeats. They match by chance once in 16
#: look-ups. Heavier ones miss the other members of old families.
SPARSE_EXTRA_WEIGHT = 2.5
#: In a large target those families have copies enough, and heavier seeds meet fewer of them.
LARGE_TARGET_BASES = 1 << 24
LARGE_SPARSE_EXTRA_WEIGHT = 4.5
#: The dense seeds find short and distant matches, and pay for that with a chance match in 3.
DENSE_EXTRA_WEIGHT = 1.25
#: Seeds in a gap can afford two chance matches each, as their index stays in the cache.
NEARBY_EXTRA_WEIGHT = 0.0
#: In a tiny target, seeds are as heavy as if it had this many bases, lest simple repeats flood it.
LEAST_TARGET_BASES = 1 << 18
#: The least weight of a seed in a gap. Lighter ones add time, and no hit that counts.
LEAST_NEARBY_WEIGHT = 5
#: The sparse seeds are thinned until the target has about 2^19, but to no less than one in 2^4,
#: which is six in a hundred bases. A small target needs more, as its repeats have fewer copies.
SPARSE_SEED_BITS = 19
MOST_SPARSE_SAMPLE_BITS = 4
#: Up to this many bases, every dense seed of the target is used, and above it every second one.
FULLY_SEEDED_BASES = 1 << 22
#: The dense seeds are thinned further until the target has about 2^26, which take 0.5 GB.
MOST_DENSE_SEED_BITS = 26
#: A seed is followed to this many of its copies. That covers the 7 rRNA operons of E. coli, and
#: keeps the work in a satellite linear.
MOST_COPIES = 8
#: A probe is followed to about this many copies. That counts most of yeast's Ty elements, and keeps
#: an Alu cheap.
MOST_PROBED_COPIES = 50

# Hits -------------------------------------------------------------------------------------------

#: In bases. A hit stops growing when it has lost this much, which is less than two gaps cost.
HIT_DROP = 10
#: In bases. Chance gives a query base such a hit in a few million bases once in a hundred times.
LEAST_HIT_SCORE = 18
#: In a target of biased composition the least score is higher, up to that for this chance of a
#: match. It is that of 10% GC, and keeps the score finite where a target is one simple repeat.
MOST_CHANCE_MATCH = 0.41
#: In a gap, the least score is set so that one query base in this many has a hit by chance. The
#: band then spends about as long on chance hits as the search did.
BASES_PER_CHANCE_HIT = 1000
#: A seed is grown only if half of the 64 pairs there match. By chance about 26 do, with its own.
TESTED_PAIRS = 64
LEAST_TESTED_MATCHES = 32
#: In a gap only 32 pairs are tested, as distant genomes have an indel every few dozen bases. They
#: must have this many more matches than chance gives, which varies by about 2.
NEARBY_TESTED_PAIRS = 32
LEAST_MATCHES_BEYOND_CHANCE = 4
#: In bases. Inside a better hit, a hit is kept only if it has this share of that one's score, or
#: else this score. Weaker ones are other copies of a repeat, and never make the chain.
COVERED_HIT_SHARE = 0.25
COVERED_HIT_SCORE = 200
#: In bases. Such a hit grows only this far, as in a satellite every diagonal would go on and on.
COVERED_HIT_REACH = 1024
#: In bases. Of a given anchor whose gaps are not known, this much at each end is taken as gapless.
TRUSTED_ANCHOR_END = 16
#: If more than this share of the given anchors do not match, they come from other sequences.
MOST_WRONG_ANCHORS = 0.25

# Searching beside placed neighbours -------------------------------------------------------------

#: In bases. Shorter stretches of a query are left unaligned: no seed and hit would fit.
LEAST_STRETCH = 20
#: In bases. A shorter stretch is never placed away from its neighbours. So a small tandem copy
#: stays an insertion inside a block, where variant callers look for it.
LEAST_STRAY_STRETCH = 50
#: In bases. The search goes this far into a stretch from each side. The next pass goes on.
NEARBY_QUERY_REACH = 1 << 17
#: On the target it goes as far as on the query, and further by this many times that. A match any
#: further off would be lost among those of chance.
NEARBY_SLACK_FACTOR = 5
#: In bases. But it goes further by no more than this, which allows for several whole LINEs.
MOST_NEARBY_SLACK = 20_000
#: In bases. It also looks back over the flank by up to this much, for the source of a tandem copy.
NEARBY_LOOK_BACK = 10_000
#: The gaps that a pass leaves are searched again, at most this often. Mouse needs about six.
MOST_NEARBY_PASSES = 8
#: In bases. A stretch is searched again only if a pass placed this much in it. Between close
#: genomes what is left is mostly new sequence, so it takes more for a search to be worth its time.
LEAST_DISTANT_GAIN = 40
LEAST_CLOSE_GAIN = 2000

# Chaining ---------------------------------------------------------------------------------------


class LinkCosts(NamedTuple):
    """What the chain of one kind of round pays to go from a hit to the next, in bases."""

    jump: float  # to go anywhere
    open: float  # for any colinear link
    distance: float  # for each base that a link passes on both sequences
    shift: float  # for each base by which it changes the diagonal


#: A jump is costly, so a repeat goes to the copy between its neighbours even if another is closer.
BACKBONE_LINKS = LinkCosts(jump=300, open=0, distance=0.01, shift=0.05)
#: Between distant genomes, hits are weak and transposons shift the diagonal by thousands.
NEARBY_LINKS = LinkCosts(jump=300, open=4, distance=0.001, shift=0.004)
#: A jump is cheap, so that an inversion or a copy of 50 bases pays for the way there and back.
STRAY_LINKS = LinkCosts(jump=24, open=0, distance=0.001, shift=0.05)
#: In bases. Between distant genomes no hit counts for more than this in a gap. True hits are short
#: there, and one long match to a transposon must not outweigh a whole series of them.
MOST_DISTANT_HIT_SCORE = 20
#: A turn to the other strand, and a step back on the same one, cost these shares of a jump.
TURN_SHARE = 0.25
STEP_BACK_SHARE = 0.5
#: They also pay for distance and shift, so that of two sources the nearer is taken.
TURN_DISTANCE = 0.01
TURN_SHIFT = 0.02
#: In bases. What is left of a hit, once the aligned part is cut off, must be this long.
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
#: After the backbone, only such stretches are left.
LEAST_LATER_DIVERGENCE = 0.25
#: Scores for more than this would follow unrelated sequence too far.
MOST_DIVERGENCE = 0.3
#: In nats. The band gives up when it has lost this much, about 30 unrelated bases' worth.
LEAST_DROP = 20
#: Distant genomes have long stretches that look like chance. So from this divergence on, the drop
#: grows by this many nats for each percent.
DROP_GROWS_FROM = 0.2
DROP_PER_PERCENT = 3.0
#: In bases. The band judges base composition by this many ahead of it.
COMPOSITION_WINDOW = 128
#: In bases. A hit's end may have run past an indel, so the band starts this far inside it. Two such
#: ends fit the narrowest band. A hit that ran further is put right by the finishing steps.
HIT_TRIM = 14

# Evidence ---------------------------------------------------------------------------------------

#: In bases. A longer gap ends a piece, which is the unit that is kept or dropped.
LONGEST_GAP_IN_PIECE = 64
#: In nats. A piece must beat the best that chance would give by this much. On its own that lets
#: one stretch in 8,000 have a false piece. Beside a neighbour a false piece does less harm.
ALONE_MARGIN = 9
NEIGHBOUR_MARGIN = 5
#: In nats. Evidence is counted only up to this, which is beyond doubt in any genome.
AMPLE_EVIDENCE = 80
#: In a simple repeat, a base equals the one a period before with this chance.
SIMPLE_REPEAT_IDENTITY = 0.9
#: The chance that such a repeat starts, or ends, at a base. A microsatellite is then seen from
#: about its tenth base on.
SIMPLE_REPEAT_SWITCH = 0.02
#: In bases. Composition is learnt from about this many before each base.
COMPOSITION_MEMORY = 64
#: In bases. An alignment's end is uncertain by about this much, so no distance counts as less.
END_BLUR = 10
#: In bases. A match to an old repeat counts only this near to a neighbour. Even Alus, which come
#: once in 3 kb, seldom meet there by chance.
OLD_REPEAT_REACH = 2000
#: In bases. On the other strand it must all but touch the neighbour, as an inversion does.
INVERTED_REPEAT_REACH = 50
#: In bases. A longer piece is more than a transposon.
LONGEST_TRANSPOSON = 10_000
#: A piece that touches a repeat family needs this share of unique bases to be more than a repeat.
LEAST_UNIQUE_SHARE = 0.4
#: In bases. It needs at least this many, as a transposon's ends and its most decayed parts look
#: unique too.
LEAST_UNIQUE_BASES = 300
#: In bases. This many are enough, however long the piece is.
AMPLE_UNIQUE_BASES = 800
#: In bases. A copy must score this much more than the best match of chance. Genes need so much, as
#: their codons make them alike.
COPY_MARGIN = 6
#: A copy is young if it has diverged at most twice as much as its query, plus this much.
#: It can then have come from the place that it matches.
YOUNG_FACTOR = 2
YOUNG_SLACK = 0.02
#: In bases. An alignment is compared with the other copies of its target in windows this long, as
#: a copy is often only a part of a repeat. Seeds are taken from this far around a window too.
COPY_WINDOW = 256
COPY_WINDOW_PADDING = 128
#: This many of the best copies of each window are kept, and aligned to the query.
RIVALS = 2
#: In bases. From a copy that is closer than this, the band would find its way back to the original.
LEAST_RIVAL_SHIFT = 128

# Mapping quality --------------------------------------------------------------------------------

#: As in minimap2: one wrong place in a million.
HIGHEST_QUALITY = 60
#: The best of many unrelated copies leads the second by luck, the more so the worse both match.
#: So a lead counts only beyond this share of what the window lacks to a perfect match.
LUCKY_LEAD_SHARE = 0.3
#: The most for a block that is only an old repeat beside a neighbour. In simulated mammals, one
#: such block in ten is a relative that happens to lie there.
OLD_REPEAT_QUALITY = 10
#: In bases. Most blocks are settled by their first few windows. The others are judged by more and
#: more of their length, and at last by all of it.
QUALITY_REACHES = (512, 2048, 16_384)
#: In bases. However near its neighbour is, a block must beat the copies within this distance. That
#: takes in the next units of a satellite.
SURROUNDINGS = 5000

# Finishing --------------------------------------------------------------------------------------

#: In bases. A block holds gaps up to this long, which covers transposons but not prophages.
LONGEST_GAP_IN_BLOCK = 20_000
#: In bases. If both sequences skip more than this, the two parts are unrelated, and the block ends.
MOST_UNRELATED_BASES = 10
#: In bases. Each mismatch claims this much on both sides, so a crowd has one in ten bases or more.
SPREAD_PER_MISMATCH = 5
#: A gap counts as the mismatches that cost as much: 3, and one more for every 2 of its bases. The
#: limit keeps a long gap's window small, and still lets it meet a gap back 200 bases on.
MISMATCHES_PER_GAP = 3
GAP_BASES_PER_MISMATCH = 2
MOST_MISMATCHES_PER_GAP = 20
#: A window is aligned again if it has this many mismatches, or their worth in gaps. With fewer,
#: there is too little to gain for another gap to pay.
LEAST_CROWD = 8
#: In bases. The window then takes in this much more on each side, where a gap may belong.
CROWD_MARGIN = 64
#: In bases. A longer window is cut into tiles, each of which fits one table of the band. Then this
#: much on both sides of each seam is aligned again, which is less than a quarter of a tile.
POLISH_TILE = 1200
SEAM_REACH = 250
#: In bases. A longer gap ends a window, as the table would be mostly gap.
LONGEST_POLISHED_GAP = 2400
#: In diagonals. The new alignment may leave the old one by this much on each side. That is a whole
#: unit of most tandem repeats, and costs time in proportion.
WIDEST_DETOUR = 140
#: Up to this divergence, crowds are mostly tandem repeats and unrelated bases, where cheap gaps
#: would only glean chance matches. So they are realigned with fixed scores. Beyond it, a query's
#: own are truer.
MOST_DIVERGENCE_FOR_FIXED_SCORES = 0.15
#: In eighths of a match: a match, a transition, a transversion, a gap, and each of its bases.
FIXED_SCORES = (8, -7, -10, 36, 6)
#: In mismatches. The search for a gap's best place stops once it has made this many more.
GAP_SLIDE_DROP = 4
#: In bases. A block reaches a sequence's end that is this near, at the price of this many
#: mismatches. Unrelated bases would cost more.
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
