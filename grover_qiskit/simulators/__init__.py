"""Counts from this machine, for circuits that are ready to run."""
