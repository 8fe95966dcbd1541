"""What every result of the library says about itself."""

from dataclasses import dataclass, field

from ..base.findings import Finding
from ..pipeline import Result


@dataclass(frozen=True, eq=False)
class Reported:
    """The base of the library's results."""

    _result: Result | None = field(default=None, repr=False, kw_only=True)

    @property
    def findings(self) -> tuple[Finding, ...]:
        """What was assumed, repaired or doubted, each with the spectra that it concerns."""
        return self._result.findings if self._result else ()
