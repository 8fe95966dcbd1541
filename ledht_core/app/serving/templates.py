"""Compiling the page template once. Voilà would do so for every page, before its first byte."""

from pathlib import Path
from typing import Any, ClassVar

from jinja2 import BytecodeCache, Environment, FileSystemLoader, Template
from jinja2.bccache import Bucket


class _InMemory(BytecodeCache):
    _compiled: ClassVar[dict[str, bytes]] = {}

    def load_bytecode(self, bucket: Bucket) -> None:
        bucket.bytecode_from_string(self._compiled.get(bucket.key, b""))

    def dump_bytecode(self, bucket: Bucket) -> None:
        self._compiled[bucket.key] = bucket.bytecode_to_string()


class CompiledOnce(FileSystemLoader):
    """Loads the `ledht` template, and compiles it again only if its text has changed."""

    def __init__(self) -> None:
        super().__init__(Path(__file__).parent / "voila/templates/ledht")

    def load(self, environment: Environment, name: str, globals: Any = None) -> Template:
        """Return the template of that name."""
        environment.bytecode_cache = _InMemory()
        return super().load(environment, name, globals)
