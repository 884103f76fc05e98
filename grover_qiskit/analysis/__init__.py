"""Counts against theory, noise forecasts and resource estimates."""
