"""Runs the command for `python -m fragchain`."""

from fragchain.cli import main

main()
