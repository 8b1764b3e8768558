"""Spells the account out as variants: a patch that turns the target into the query.

    account ─▶ tracks ─▶ layout ─▶ gaps ─▶ records ─▶ variants
                            ▲        │
                            └────────┘  an inversion that a gap runs into is made smaller

The *account* holds each query's backbone and sites, which `../__init__.py` defines.

A *track* is a part of a query that is compared with the target base by base. In a *layout* the
tracks' inversions are turned back, so each track is one plain alignment. A *gap* is what lies
between two gapless runs of that alignment: an indel, or unpaired bases on both sequences. A
*change* is a gap or a mismatch, and each change becomes one record.

A track *settles* the stretches of the target where it shows what the query has, be that the same
bases or a change. All the target's sequences lie end to end in one array, the target's *codes*, and
a *place* is an index into that array.

| file | job |
|---|---|
| `calling.py` | runs all the steps; start here |
| `tracks.py` | chooses what is compared base by base, and where the query jumps |
| `layout.py` | lays the tracks along the target, with their inversions turned back |
| `changes.py` | lists the changes of a layout, and merges those that are only guesses |
| `left_align.py` | trims each gap, and moves each indel as far left as it goes |
| `alleles.py` | spells the changes out as records |
| `letters.py` | turns codes into the letters of alleles |
| `labels.py` | tells which events a large record spells out |
| `breakends.py` | writes the jumps between tracks as pairs of records |
| `calls.py` | keeps the records, and gives them back in order |
| `conflicts.py` | finds where contigs disagree, and which stretches have a call |
| `views.py` | turns the calls into the tables that users get |
| `records.py` | the columns that pass between these steps |

docs/variants.md teaches the rules, and the tuned numbers are in `../settings.py`.
"""
