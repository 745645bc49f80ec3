"""What solvers return: solutions and ranges, each with the checker's findings."""
