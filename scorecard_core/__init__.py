"""Scorecard Studio."""
