"""The panels of the Scorecard page."""
