"""One module per command. Each is imported only when it is run, to keep start-up short."""
