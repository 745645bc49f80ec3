"""The audit says whether the paper's theory holds for a cost model, and what the model does."""
