"""Closed forms: angles, iteration counts and phase schedules."""
