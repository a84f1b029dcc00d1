"""The card in other languages, and the documents about it."""
