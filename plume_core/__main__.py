"""`python -m plume_core`: the same as `plume`."""

from .cli import main

if __name__ == "__main__":
    raise SystemExit(main())
