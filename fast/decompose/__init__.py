"""Find a mixture of allocations that has given marginals or a given flow."""
