"""`--stats`: what a run was asked, what it found, and how long each stage took."""

from __future__ import annotations

import math
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import fragchain


class Stats:
    def __init__(self) -> None:
        self._seconds: dict[str, float] = {}

    @contextmanager
    def stage(self, name: str) -> Iterator[None]:
        started = time.perf_counter()
        try:
            yield
        finally:
            self._seconds[name] = round(time.perf_counter() - started, 3)

    def as_json(
        self,
        inputs: Sequence[str],
        options: dict[str, Any],
        chains: fragchain.Chains | fragchain.MultiChains,
        warnings: list[str],
    ) -> bytes:
        import json

        infinite = (-math.inf, math.inf)  # which JSON cannot hold as numbers
        stats = {
            "version": fragchain.__version__,
            "inputs": inputs,
            "options": {n: str(v) if v in infinite else v for n, v in sorted(options.items())},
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
