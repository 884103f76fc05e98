"""What is searched. Every kind of problem lowers to one XOR/AND graph, without Qiskit."""
