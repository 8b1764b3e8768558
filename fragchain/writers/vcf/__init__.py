"""VCF 4.3, of two kinds.

variants.py    every difference, with its alleles spelled out and a genotype for each genome
events.py      the events alone, with symbolic alleles, also where no bases are at hand
header.py      the lines before the records, which both share
"""

from fragchain.writers.vcf.events import format_events
from fragchain.writers.vcf.variants import format_variants

__all__ = ["format_events", "format_variants"]
