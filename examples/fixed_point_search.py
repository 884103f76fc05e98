"""Search with only a lower bound on the number of solutions, and never overshoot."""

import grover_qiskit as gq

# Both searches are set up for one solution in 64, and then meet more of them.
iterations = gq.optimal_iterations(num_states=64, num_solutions=1)

print("Solutions, then the success of standard and of fixed-point search")
for num_solutions in (1, 2, 4, 8, 14):
    problem = gq.MarkedStates(range(num_solutions), num_qubits=6)
    standard = gq.run(problem, iterations=iterations, seed=1)
    fixed = gq.run(problem, method="fixed-point", min_solutions=1, failure=0.05, seed=1)
    print(f"M = {num_solutions}: {standard.success_rate:.3f}, {fixed.success_rate:.3f}")
