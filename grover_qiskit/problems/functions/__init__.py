"""Users' Python functions: tracing them to programs, and checking the programs against them."""
