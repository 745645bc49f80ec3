"""The relaxation: let the budgets hold only in expectation, and then find true mixtures."""
