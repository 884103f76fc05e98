"""The verbs: plan, run, submit, sweep, search, count, minimize and estimate. None prints."""
