"""Counting and scoring rows: in memory, on DuckDB, on Spark."""
