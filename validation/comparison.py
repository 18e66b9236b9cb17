"""A table of our values beside someone else's, and whether each is within its tolerance."""

from dataclasses import dataclass, field


@dataclass
class Comparison:
    """`failures` names each entry that passed its tolerance."""

    title: str
    introduction: str
    heading: tuple[str, ...]
    rows: list[tuple[str, ...]] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    failures: list[str] = field(default_factory=list)

    def check(self, name: str, deviation: float | None, tolerance: float | None) -> str:
        """A relative `deviation` as a cell. With no `tolerance` it is only shown."""
        if deviation is None:
            return ""
        cell = f"{round(100 * deviation, 2) + 0.0:+.2f}"
        if tolerance is None or abs(deviation) <= tolerance:
            return cell
        self.failures.append(f"{self.title}: {name} is off by {cell} %, past {100 * tolerance:g} %")
        return f"**{cell}**"

    def markdown(self) -> str:
        rows = [self.heading, ("---",) * len(self.heading), *self.rows]
        table = "\n".join(f"| {' | '.join(row)} |" for row in rows)
        notes = "\n".join(f"- {note}" for note in self.notes)
        return "\n\n".join(filter(None, [f"## {self.title}", self.introduction, table, notes]))


def figure(value: float | None) -> str:
    return "" if value is None else f"{value:.5g}"
