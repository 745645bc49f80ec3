"""Let the budgets hold only in expectation, then find true mixtures."""
