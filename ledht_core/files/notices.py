"""The notes on a file that its user must see, as against those that only describe it."""

from dataclasses import replace
from typing import Self

from ..base.findings import Finding, Level
from ..base.spectra import Spectra


class Notice(str):
    """A note that is also a finding. Readers list it among their other notes."""

    finding: Finding

    def __new__(cls, code: str, message: str, level: Level = "note") -> Self:
        """Return the message, which remembers its code and level."""
        notice = super().__new__(cls, message)
        notice.finding = Finding(code, message, level)
        return notice

    def __reduce__(self) -> tuple[type[Self], tuple[str, str, Level]]:
        return type(self), (self.finding.code, str(self), self.finding.level)


def with_findings(spectra: Spectra) -> Spectra:
    """Return the spectra with each notice as a finding, and every note as plain text, once."""
    notes = dict.fromkeys(spectra.notes)
    findings = tuple(note.finding for note in notes if isinstance(note, Notice))
    return replace(spectra, notes=tuple(str(note) for note in notes), findings=findings)
