"""Builds the report of --stats: what a run was asked, what it found, and how long that took."""

from __future__ import annotations

import math
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import fragchain


class Stats:
    """Collects the time that each stage of a run takes."""

    def __init__(self) -> None:
        """Start with no stage timed."""
        self._seconds: dict[str, float] = {}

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
        chains: fragchain.Chains | fragchain.MultiChains,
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
                "read": len(chains.anchors),
                "skipped": dict(sorted(chains.anchors.skipped.items())),
                "chained": len(chains.members.anchor),
                "chains": len(chains),
            },
            "best_score": float(chains.scores.max()) if len(chains) else None,
            "warnings": warnings,
            "seconds": self._seconds,
        }
        return json.dumps(stats, indent=2).encode() + b"\n"
