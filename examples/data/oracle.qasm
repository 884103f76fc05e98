// Flips the sign where q0 and q1 are 1, q2 and q3 differ, and q4 is 0.
// Run it with: grover run oracle.qasm
OPENQASM 3.0;
include "stdgates.inc";
qubit[5] q;
qubit[1] work;

ccx q[0], q[1], work[0];
cx q[2], q[3];
x q[4];

ctrl(2) @ z work[0], q[3], q[4];

// Undo the first part, so that only the sign is left.
x q[4];
cx q[2], q[3];
ccx q[0], q[1], work[0];
