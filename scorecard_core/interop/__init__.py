"""Working beside other libraries: scikit-learn and optbinning."""
