"""What the QGIS plugin can ask of its child process; `cli.serve` lists them. Private."""
