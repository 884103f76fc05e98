"""Write out a program's constants, subroutines, loops and powers, and count its gates on the way.

Qiskit's importer takes few of those, and builds whatever size a number in the file asks for.
"""

import copy
from collections import ChainMap
from collections.abc import Iterable, Sequence
from typing import Any

from openqasm3 import ast
from qiskit.circuit.library import get_standard_gate_name_mapping

from grover_qiskit.circuits.qasm3.values import (
    CONSTANTS,
    Wires,
    as_node,
    converted,
    evaluate,
    known_integer,
    nodes,
    refuse,
    selection,
)
from grover_qiskit.circuits.qasm_size import check_size
from grover_qiskit.errors import TooLargeError
from grover_qiskit.ir.operations import MAX_GATES
from grover_qiskit.problems.limits import MAX_QUBITS, check_limit
from grover_qiskit.records import counted

# Statements that loops and subroutines may write out.
MAX_STEPS = 200_000
# A fractional power is taken of the gate's matrix.
MAX_MATRIX_QUBITS = 10

Names = ChainMap[str, Any]


def unrolled(program: Any) -> Any:
    """Return the program as Qiskit's importer takes it.

    Raises:
        TooLargeError: If it stands for more gates, steps or qubits than the limits.
        ConversionError: If a value that shapes the circuit is missing or wrong.
    """
    unroller = _Unroller(program)
    statements = unroller.block(program.statements, unroller.globals)
    return ast.Program(statements, program.version)


class _Unroller:
    def __init__(self, program: Any) -> None:
        self.globals: Names = ChainMap(dict(CONSTANTS))
        self._program = program
        self._subroutines: dict[str, Any] = {}
        self._gate_sizes: dict[str, int] = {}
        # For each gate, how many angles and how many qubits it takes.
        self._signatures = {
            "U" if name == "u" else name: (len(gate.params), gate.num_qubits)
            for name, gate in get_standard_gate_name_mapping().items()
        }
        self._registers: dict[str, Wires] = {}
        self._types: dict[str, Any] = {}
        self._gates = self._steps = self._wires = 0
        self._is_in_gate = False

    def block(self, statements: Iterable[Any], names: Names) -> list[Any]:
        return [each for statement in statements for each in self._statement(statement, names)]

    def _statement(self, node: Any, names: Names) -> list[Any]:
        match node:
            case ast.QuantumGate():
                return self._gate_call(node, names)
            case ast.QuantumPhase():
                return [self._with_values(node, names, "argument", "qubits")]
            case ast.QuantumBarrier() | ast.QuantumReset():
                return [self._with_values(node, names, "qubits")]
            case ast.DelayInstruction():
                return [self._with_values(node, names, "duration", "qubits")]
            case ast.QuantumMeasurementStatement():
                node = self._with_values(node, names, "target")
                return [_changed(node, measure=self._with_values(node.measure, names, "qubit"))]
            case ast.QubitDeclaration():
                return [_changed(node, size=self._declare(node.qubit.name, node.size, names))]
            case ast.ClassicalDeclaration() if self._is_register(node):
                return [self._bit_register(node, names)]
            case ast.ClassicalDeclaration() | ast.ConstantDeclaration():
                self._types[node.identifier.name] = node.type
                names[node.identifier.name] = self._value(node.init_expression, node.type, names)
            case ast.ClassicalAssignment():
                self._assign(node, names)
            case ast.AliasStatement():
                names[node.target.name] = wires = evaluate(node.value, names)
                if names is self.globals and isinstance(wires, Wires) and not wires.is_single:
                    return [_changed(node, value=as_node(wires))]
            case ast.QuantumGateDefinition():
                return [self._gate_definition(node)]
            case ast.SubroutineDefinition():
                self._subroutines[node.name.name] = node
            case ast.ExpressionStatement(ast.FunctionCall() as call):
                return self._subroutine_call(call, names)
            case ast.ForInLoop():
                return self._for_loop(node, names)
            case ast.WhileLoop():
                return self._while_loop(node, names)
            case ast.BranchingStatement():
                return self._branch(node, names)
            case ast.Box():
                return [_changed(node, body=self.block(node.body, names.new_child()))]
            case ast.CompoundStatement():
                return self.block(node.statements, names.new_child())
            case _:
                return [node]
        return []

    def _with_values(self, node: Any, names: Names, *fields: str) -> Any:
        changes = {}
        for field in fields:
            old = getattr(node, field)
            if isinstance(old, list):
                changes[field] = [self._operand(each, names) for each in old]
            elif old is not None:
                changes[field] = self._operand(old, names)
        return _changed(node, **changes)

    def _operand(self, node: Any, names: Names) -> Any:
        value = evaluate(node, names)
        if isinstance(value, Wires) and not value.is_single:
            if not value.members:
                refuse(node, "this range holds no qubit or bit")
            self._count(gates=len(value.members))
            if isinstance(node, ast.Identifier) and value is self._registers.get(node.name):
                return node
        return as_node(value)

    def _declare(self, name: str, size: Any, names: Names) -> Any:
        """Bind a register's name, and return its size as a plain number."""
        if size is None:
            names[name] = Wires([(name, None)], is_single=True)
            return None
        width = known_integer(size, names)
        self._wires += max(width, 0)
        check_limit("qubits and bits", self._wires, 2 * MAX_QUBITS)
        names[name] = self._registers[name] = Wires([(name, index) for index in range(width)])
        return as_node(width)

    def _is_register(self, node: Any) -> bool:
        """Bits that are given a value and never measured into are a constant."""
        if not isinstance(node.type, ast.BitType):
            return False
        if node.init_expression is None or isinstance(node.init_expression, ast.QuantumMeasurement):
            return True
        return any(
            _mentions(each.target, node.identifier.name)
            for each in nodes(self._program)
            if isinstance(each, ast.QuantumMeasurementStatement)
        )

    def _bit_register(self, node: Any, names: Names) -> Any:
        size, first = self._declare(node.identifier.name, node.type.size, names), None
        if isinstance(node.init_expression, ast.QuantumMeasurement):
            first = self._with_values(node.init_expression, names, "qubit")
        elif node.init_expression and evaluate(node.init_expression, names) != 0:
            refuse(node, "bits that are measured into must start at 0")
        return _changed(node, type=ast.BitType(size), init_expression=first)

    def _value(self, expression: Any, kind: Any, names: Names) -> Any:
        value = 0 if expression is None else evaluate(expression, names)
        if isinstance(value, Wires | ast.QuantumMeasurement | ast.FunctionCall):
            refuse(expression, "this value must be known before the circuit runs")
        return converted(value, kind, names)

    def _assign(self, node: Any, names: Names) -> None:
        name = getattr(node.lvalue, "name", None)
        if not isinstance(name, str) or not isinstance(names.get(name), int | float):
            refuse(node, "only a whole variable that holds a number can be assigned")
        expression = node.rvalue
        if sign := node.op.name.removesuffix("="):
            expression = ast.BinaryExpression(ast.BinaryOperator[sign], node.lvalue, expression)
        scope = next(scope for scope in names.maps if name in scope)
        scope[name] = self._value(expression, self._types.get(name), names)

    def _gate_definition(self, node: Any) -> Any:
        # The importer binds a gate's angles in alphabetical order, whatever order they have.
        angles = [ast.Identifier(f"_angle_{place:04}") for place in range(len(node.arguments))]
        own = {old.name: new for old, new in zip(node.arguments, angles, strict=True)}
        own |= {qubit.name: qubit for qubit in node.qubits}
        outside, self._gates, self._is_in_gate = self._gates, 0, True
        body = self.block(node.body, self.globals.new_child(own))
        check_size(self._gates, node.name.name)
        self._gate_sizes[node.name.name] = self._gates
        self._signatures[node.name.name] = len(angles), len(node.qubits)
        self._gates, self._is_in_gate = outside, False
        return _changed(node, arguments=angles, body=body)

    def _gate_call(self, node: Any, names: Names) -> list[Any]:
        if node.name.name in self._subroutines:
            call = ast.FunctionCall(node.name, [*node.arguments, *node.qubits])
            call.span = node.span
            return self._subroutine_call(call, names)
        self._check_call(node, names)
        before = self._gates
        node = self._with_values(node, names, "arguments", "qubits")
        width = max(1, self._gates - before)
        modifiers, repeats = [], 1
        for modifier in node.modifiers:
            value = None if modifier.argument is None else evaluate(modifier.argument, names)
            if modifier.modifier is ast.GateModifierName.pow:
                if isinstance(value, int):
                    repeats *= value
                    continue
                check_limit("qubits under a fractional power", len(node.qubits), MAX_MATRIX_QUBITS)
            modifiers.append(ast.QuantumGateModifier(modifier.modifier, as_node(value)))
        if repeats < 0:
            modifiers.append(ast.QuantumGateModifier(ast.GateModifierName.inv, None))
        self._gates = before
        self._count(
            gates=abs(repeats) * width * max(1, self._gate_sizes.get(node.name.name, 1)),
            steps=max(0, abs(repeats) - 1),
        )
        return [_changed(node, modifiers=modifiers)] * abs(repeats)

    def _check_call(self, node: Any, names: Names) -> None:
        """Qiskit would refuse these faults too, but without the line."""
        name = node.name.name
        controls = sum(
            1 if modifier.argument is None else known_integer(modifier.argument, names)
            for modifier in node.modifiers
            if modifier.modifier in (ast.GateModifierName.ctrl, ast.GateModifierName.negctrl)
        )
        if controls and controls >= len(node.qubits):
            refuse(node, "the gate has more controls than qubits")
        given = len(node.arguments), len(node.qubits) - controls
        angles, qubits = self._signatures.get(name, given)
        if given != (angles, qubits):
            wanted = f"{counted(angles, 'angle')} and {counted(qubits + controls, 'qubit')}"
            refuse(node, f"gate '{name}' takes {wanted} here")
        operands = [evaluate(qubit, names) for qubit in node.qubits]
        wires = [
            wire
            for each in operands
            if isinstance(each, Wires) and each.is_single
            for wire in each.members
        ]
        if len(set(wires)) < len(wires):
            refuse(node, f"gate '{name}' is given the same qubit twice")

    def _subroutine_call(self, call: Any, names: Names) -> list[Any]:
        subroutine = self._subroutines.get(call.name.name)
        if subroutine is None or len(subroutine.arguments) != len(call.arguments):
            refuse(call, f"no subroutine '{call.name.name}' takes {len(call.arguments)} arguments")
        own = {}
        for formal, given in zip(subroutine.arguments, call.arguments, strict=True):
            value = own[formal.name.name] = evaluate(given, names)
            if isinstance(formal, ast.ClassicalArgument):
                own[formal.name.name] = converted(value, formal.type, self.globals)
            elif formal.size is not None:
                size = known_integer(formal.size, self.globals)
                if not isinstance(value, Wires) or len(value.members) != size:
                    refuse(call, f"'{formal.name.name}' must be given {size} qubits")
        body = subroutine.body
        if body and body[-1] == ast.ReturnStatement(None):
            body = body[:-1]
        return self._written_out(body, self.globals.new_child(own))

    def _for_loop(self, node: Any, names: Names) -> list[Any]:
        values, variable = selection(node.set_declaration, names), node.identifier.name
        rounds = len(values[: MAX_GATES + 1])
        self._count(gates=rounds)
        if not self._is_in_gate and not _mentions(node.block, variable) and not _assigns(node):
            # Every round is the same, so the loop stays one.
            before = self._gates
            body = self.block(node.block, names.new_child())
            self._count(gates=(self._gates - before) * (rounds - 1))
            counter = ast.RangeDefinition(as_node(0), as_node(rounds - 1), None)
            return [_changed(node, set_declaration=counter, block=body)]
        self._count(steps=rounds)
        _check_no_jump(node)
        return [
            statement
            for value in values
            for statement in self._written_out(node.block, names.new_child({variable: value}))
        ]

    def _while_loop(self, node: Any, names: Names) -> list[Any]:
        condition = evaluate(node.while_condition, names)
        if not isinstance(condition, int | float):
            block = self._measured_branch(node.block, names)
            return [_changed(node, while_condition=as_node(condition), block=block)]
        _check_no_jump(node)
        statements = []
        while evaluate(node.while_condition, names):
            statements += self._written_out(node.block, names.new_child())
        return statements

    def _branch(self, node: Any, names: Names) -> list[Any]:
        condition = evaluate(node.condition, names)
        if isinstance(condition, int | float):
            return self.block(node.if_block if condition else node.else_block, names.new_child())
        return [
            _changed(
                node,
                condition=as_node(condition),
                if_block=self._measured_branch(node.if_block, names),
                else_block=self._measured_branch(node.else_block, names),
            )
        ]

    def _measured_branch(self, statements: Sequence[Any], names: Names) -> list[Any]:
        if _assigns(statements):
            refuse(statements[0], "a variable cannot depend on a measurement")
        return self.block(statements, names.new_child())

    def _written_out(self, statements: Sequence[Any], names: Names) -> list[Any]:
        self._count(steps=max(1, len(statements)))
        return self.block(statements, names)

    def _count(self, *, gates: int = 0, steps: int = 0) -> None:
        self._gates += gates
        self._steps += steps
        check_size(self._gates)
        if self._steps > MAX_STEPS:
            raise TooLargeError(
                f"The loops and subroutines unroll to more than {MAX_STEPS:,} statements. "
                "Use fewer rounds."
            )


def _changed(node: Any, **fields: Any) -> Any:
    """Return a copy with other fields. Unlike ``dataclasses.replace``, it keeps the line."""
    changed = copy.copy(node)
    vars(changed).update(fields)
    return changed


def _mentions(tree: Any, name: str) -> bool:
    return any(isinstance(node, ast.Identifier) and node.name == name for node in nodes(tree))


def _assigns(tree: Any) -> bool:
    return any(isinstance(node, ast.ClassicalAssignment) for node in nodes(tree))


def _check_no_jump(loop: Any) -> None:
    for node in nodes(loop):
        if isinstance(node, ast.BreakStatement | ast.ContinueStatement):
            refuse(node, "a loop that uses its counter cannot hold break or continue")
