"""Parts of the dock's pages for weather files."""
