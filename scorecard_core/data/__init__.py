"""Reading files, and turning their rows into a modelling sample."""
