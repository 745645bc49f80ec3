"""The claims of S. Kaźmierowski, "Equilibria of the Colonel Blotto Games with Costs", AAAI 2025."""
