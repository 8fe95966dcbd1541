"""`python -m ledht_core` is the `ledht` command."""

from .cli import main

raise SystemExit(main())
