"""The boundary-layer solver: arrays in and out, no files."""
