"""Many runs, and what is stored: sweeps, TOML files, workers, jobs and saved results."""
