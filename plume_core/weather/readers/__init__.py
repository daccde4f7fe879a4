"""One reader for each weather format."""
