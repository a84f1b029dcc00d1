"""Challenger models to hold the card against."""
