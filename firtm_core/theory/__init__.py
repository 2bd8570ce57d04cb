"""The definitions and theorems of the paper's sections 2 to 4, as code."""
