"""The figures of docs/green-belts.md: `python -m benchmarks.belts`."""
