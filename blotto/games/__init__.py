"""`Game`, and how a description becomes a model: formulas, tabulation and validation."""
