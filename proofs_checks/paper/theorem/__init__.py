"""The proof of the corrected resource formula, as in docs/theorem.md."""
