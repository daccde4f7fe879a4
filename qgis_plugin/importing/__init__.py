"""The dialogs that bring in an inventory or an AERMOD project."""
