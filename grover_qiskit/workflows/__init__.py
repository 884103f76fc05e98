"""The main path alone: plan, run and compare. Nothing here prints."""
