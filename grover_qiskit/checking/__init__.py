"""Why a user's circuit does not find its answer, from an exact simulation of its own gates."""
