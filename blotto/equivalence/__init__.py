"""Whether a model outside the paper's form is a zero-sum game in disguise, and which one."""
