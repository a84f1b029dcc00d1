"""Second tables in SQL that DuckDB and Spark both run. Importing a module here loads sqlglot."""
