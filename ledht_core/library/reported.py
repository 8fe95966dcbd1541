"""What every result of the library says about itself."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from ..base.findings import Finding
from ..pipeline import Result
from .provenance import provenance


@dataclass(frozen=True, eq=False)
class Reported:
    """The base of the library's results."""

    _result: Result | None = field(default=None, repr=False, kw_only=True)

    @property
    def findings(self) -> tuple[Finding, ...]:
        """What was assumed, repaired or doubted, each with the spectra that it concerns."""
        return self._result.findings if self._result else ()

    @cached_property
    def provenance(self) -> dict[str, Any]:
        """How the result was made, as plain data that `json.dump` can write.

        It holds the version, the input's name and hash, the method that ran, every option, the
        findings, and the command that gives the result again. Arrays that came from no file are
        hashed when this is first read.
        """
        return provenance(self._result) if self._result else {}
