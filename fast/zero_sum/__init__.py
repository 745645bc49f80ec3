"""Zero-sum games whose payoffs add over battlefields. `solver` runs a method from each folder."""
