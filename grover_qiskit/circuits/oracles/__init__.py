"""Oracles: their forms, their synthesis from logic, users' own, and the proof of any."""
