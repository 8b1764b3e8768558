"""Names the genomes of a run that has several, from their files or from a list of them."""

import os
import re
from collections.abc import Iterable, Iterator, Mapping

from fragchain.errors import DataError, UsageError
from fragchain.native.threads import map_in_order
from fragchain.readers.sequences.genomes import Genome, check_genome, name_file
from fragchain.readers.text.source import read_text_lines
from fragchain.readers.text.streams import Input, name_of

#: The genomes of a run are a mapping from a name to a genome, or else paths.
GenomeList = Mapping[str, Genome] | Iterable[str | os.PathLike[str]]

#: A name stands in the columns of a VCF and in the headers of a FASTA file, so it is one word.
_NAME = re.compile(r"[^\s\0]+")
#: If several files are bad, an error names at most this many after the first.
_MOST_FILES_NAMED = 5


def read_genome_list(source: Input) -> Iterator[tuple[str, str]]:
    """Yield the name and the path in each line, which has a path, or a name, a tab and a path.

    Empty lines and lines that start with # are skipped. So are the quotes around a cell.
    """
    file, count = name_of(source), 0
    for number, line in enumerate(read_text_lines(source), 1):
        if not line.strip() or line.startswith("#"):
            continue
        if line.startswith((">", "LOCUS ")):
            raise DataError("this is a genome, and --queries takes a list of paths", file, number)
        *name, path = (cell.strip().strip('"') for cell in line.rstrip().split("\t"))
        if len(name) > 1 or not all(map(_NAME.fullmatch, name)):
            cause = "expected a path, or a name of one word, a tab and a path"
            raise DataError(cause, file, number)
        if not os.path.exists(path):
            raise DataError(f"there is no file {path}", file, number)
        count += 1
        yield name[0] if name else name_file(path), path
    if not count:
        raise DataError("it lists no genome", file)


def name_genomes(genomes: GenomeList) -> dict[str, Genome]:
    """Return the genomes by their names. A path is named after its file."""
    if isinstance(genomes, Mapping):
        return gather_genomes(genomes.items())
    if isinstance(genomes, str | bytes | os.PathLike):
        raise UsageError("give the genomes as a list of paths, or as a mapping from their names")
    return gather_genomes((name_file(path), path) for path in genomes)


def gather_genomes(named: Iterable[tuple[str, Genome]]) -> dict[str, Genome]:
    """Return pairs of name and genome as a dictionary, or raise `UsageError` for a bad name."""
    genomes: dict[str, Genome] = {}
    for name, genome in named:
        if not isinstance(name, str) or not _NAME.fullmatch(name):
            raise UsageError(f"a genome needs a name of one word, not {name!r}")
        if name in genomes:
            is_file = isinstance(genome, str | os.PathLike)
            both = f"{genomes[name]!s} and {genome!s}" if is_file else "two genomes"
            raise UsageError(
                f"{both} would both be named {name}; rename one, or give names in --queries"
            )
        if isinstance(genome, str) and genome == "-":
            raise UsageError("standard input cannot be one of several genomes; give a file")
        genomes[name] = genome
    if not genomes:
        raise UsageError("there is no genome to align")
    return genomes


def check_genomes(genomes: Mapping[str, Genome], threads: int) -> None:
    """Read every genome through, and raise a `DataError` that names the bad ones."""

    def find_fault(name: str) -> DataError | None:
        """Return what is wrong with one genome, or None."""
        try:
            check_genome(genomes[name], f"genome {name}")
        except DataError as error:
            return error
        return None

    faults = [fault for fault in map_in_order(find_fault, genomes, threads) if fault]
    if len(faults) > 1:
        first, *others = faults
        files = ", ".join(str(fault.file) for fault in others[:_MOST_FILES_NAMED])
        more = " and more" if len(others) > _MOST_FILES_NAMED else ""
        raise DataError(f"{first.cause}\nAlso bad: {files}{more}.", first.file, first.line)
    if faults:
        raise faults[0]
