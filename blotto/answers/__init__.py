"""Reading a stranger's answer, or a stored result, and judging all that it states."""
