"""Bin rules, fine counts, automatic bins, edits, WOE and IV."""
