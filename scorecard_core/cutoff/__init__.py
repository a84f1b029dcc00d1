"""Choosing a cutoff, and what it means."""
