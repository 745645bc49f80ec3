"""The `blotto` command. Its flags and exit codes are public; these modules are not."""
