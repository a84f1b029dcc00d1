"""The bin editor and the overview of all variables."""
