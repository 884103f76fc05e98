"""Counts from IBM: the account, checks before sending, submission, tracking and the job store."""
