"""`python -m blotto_cli` is the `blotto` command."""

from blotto_cli.main import main

main(prog_name="blotto")
