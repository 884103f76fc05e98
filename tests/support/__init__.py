"""What the tests stand on: a stand-in for IBM Quantum, and a guard against other hosts."""
