"""`python -m qc` is the `orthoqc` command."""

from qc.cli.main import main

main()
