"""Expressions over integers, parsed from text or traced from Python, and their meaning as logic."""
