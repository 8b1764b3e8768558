"""Builds the report of --stats: what a run was asked, what it found, and how long that took."""

from __future__ import annotations

import math
import time
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any, NamedTuple

import fragchain


class Findings(NamedTuple):
    """Counts what a run has read and found."""

    anchors: int
    skipped: Counter[str]  #: This counts the records that gave no anchor, by the reason.
    chained: int
    chains: int
    best_score: float | None

    @classmethod
    def of(cls, chains: fragchain.Chains | fragchain.MultiChains) -> Findings:
        """Return the counts of some chains."""
        best_score = float(chains.scores.max()) if len(chains) else None
        read, chained = chains.anchors, len(chains.members.anchor)
        return cls(len(read), Counter(read.skipped), chained, len(chains), best_score)

    @classmethod
    def added(cls, parts: Sequence[Findings]) -> Findings:
        """Return the counts of all parts together."""
        anchors, skipped, chained, chains, scores = zip(*parts, strict=True)
        best_score = max((score for score in scores if score is not None), default=None)
        return cls(sum(anchors), sum(skipped, Counter()), sum(chained), sum(chains), best_score)


class Stats:
    """Collects the time that each stage of a run takes."""

    def __init__(self) -> None:
        """Start with no stage timed."""
        self._seconds: dict[str, float] = {}
        #: These further entries go at the end of the report.
        self.more: dict[str, Any] = {}

    @contextmanager
    def time_stage(self, name: str) -> Iterator[None]:
        """Record the seconds that the block takes under `name`, even if it raises an error."""
        started = time.perf_counter()
        try:
            yield
        finally:
            self._seconds[name] = round(time.perf_counter() - started, 3)

    def format_json(
        self,
        inputs: Sequence[str],
        options: dict[str, Any],
        findings: Findings,
        warnings: list[str],
    ) -> bytes:
        """Return the report on a finished run, as JSON."""
        import json

        infinite = (-math.inf, math.inf)  # JSON has no numbers for these, so they become strings.
        stats = {
            "version": fragchain.__version__,
            "inputs": inputs,
            "options": {
                name: str(value) if value in infinite else value
                for name, value in sorted(options.items())
            },
            "counts": {
                "read": findings.anchors,
                "skipped": dict(sorted(findings.skipped.items())),
                "chained": findings.chained,
                "chains": findings.chains,
            },
            "best_score": findings.best_score,
            "warnings": warnings,
            "seconds": self._seconds,
            **self.more,
        }
        return json.dumps(stats, indent=2).encode() + b"\n"
