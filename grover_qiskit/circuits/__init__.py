"""Oracles, diffusers and whole searches as plain circuits. No backend is known here."""
