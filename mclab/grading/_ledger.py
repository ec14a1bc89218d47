"""What the checks of one exercise share: their seeds, and their budget of false failures."""

import hashlib
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from typing import Any

import numpy as np

LEVEL = 1e-8  # the most that one random check may fail correct work
MOST_CHECKS = 99  # so that an exercise stays below one in a million
MARKING_KEY = "marking"  # unless the lecturer gives one. The notebook's own key is empty.
_SEED = 1949


@dataclass
class Ledger:
    """The record of one run of one exercise."""

    name: str = ""
    spent: int = 0
    passed: dict[tuple[str, int], list[tuple[Any, str, Any]]] = field(default_factory=dict)
    _part: tuple[int, ...] = ()
    _spent_before_part: int = 0

    def begin_part(self, number: int, key: str) -> np.random.SeedSequence:
        """Give a part seeds that no other part's verdict can change. Returns that of its cases."""
        digest = hashlib.sha256(key.encode(errors="surrogatepass")).digest()
        self._part, self._spent_before_part = (number, int.from_bytes(digest)), self.spent
        self.passed = {}
        return self.seed().spawn(1)[0]

    def spend(self) -> np.random.SeedSequence:
        """Pay `LEVEL` for a random check, and get its seed."""
        if self.spent == MOST_CHECKS:
            raise ValueError(
                f"exercise {self.name!r} has more than {MOST_CHECKS} random checks, so correct "
                "work could fail it once in a million: use fewer parameter sets"
            )
        self.spent += 1
        return self.seed()

    def seed(self) -> np.random.SeedSequence:
        """A seed fixed by the exercise and the place in it, so that marks repeat."""
        place = [zlib.crc32(self.name.encode()), self.spent - self._spent_before_part]
        return np.random.SeedSequence([_SEED, *place, *self._part])

    def remember(self, kind: str, function: object, label: str, expected: object) -> None:
        """Note a call that was right, so as to recognise its answer if it is given again."""
        # The function is kept so that its id is not used again.
        self.passed.setdefault((kind, id(function)), []).append((function, label, expected))

    def earlier(self, kind: str, function: object) -> dict[str, Any]:
        """The answers that were right for other arguments, as mistakes."""
        return {
            f"That is the answer for {label}. Is a value fixed that should come from "
            "the arguments?": expected
            for _, label, expected in self.passed.get((kind, id(function)), [])
        }


ACTIVE: ContextVar[Ledger | None] = ContextVar("ledger", default=None)


@contextmanager
def using(ledger: Ledger) -> Iterator[None]:
    token = ACTIVE.set(ledger)
    try:
        yield
    finally:
        ACTIVE.reset(token)


def current() -> Ledger:
    """The ledger of the exercise being checked. A check outside any exercise has its own."""
    return ACTIVE.get() or Ledger()
