"""The panels of the Cutoff page."""
