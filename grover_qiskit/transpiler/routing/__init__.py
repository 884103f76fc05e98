"""Oracles that compute: the computing half is routed, and its mirror undoes the routing too."""
