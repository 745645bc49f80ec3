"""The solver for games in which a cost or a rule reads a player's own allocation as a whole."""
