"""What a file holds besides its problem: it stops the reading if it could change the answer, or else is named."""

from dataclasses import dataclass, field

from kpmodels.base.errors import InvalidProblemError
from kpmodels.base.text import listed

_MOST_NAMED = 60


@dataclass
class Unused:
    """Each thing is given by the words that name it."""

    doubts: list[tuple[str, InvalidProblemError]] = field(default_factory=list)
    harmless: dict[str, list[str]] = field(default_factory=dict)  # by noun

    def stop(self, name: str, error: InvalidProblemError) -> None:
        self.doubts.append((name, error))

    def name(self, noun: str, name: str) -> None:
        self.harmless.setdefault(noun, []).append(name)

    def settle(self, notes: list[str]) -> None:
        if self.doubts:
            (_, error), *others = self.doubts
            more = f". Also in doubt: {listed([name for name, _ in others], str, 5)}" if others else ""
            raise InvalidProblemError(f"{error}{more}")
        parts = [
            f"the {noun}{'s' * (len(names) > 1)} {listed(names, str, _MOST_NAMED)}"
            for noun, names in self.harmless.items()
        ]
        notes += [f"not used: {'; '.join(parts)}"] * bool(parts)
