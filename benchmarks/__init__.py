"""Accuracy and speed, measured through the public API. Not part of the library."""
