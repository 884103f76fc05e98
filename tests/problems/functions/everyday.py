"""Predicates of two integers, x of four bits and y of three, as people write them."""
# ruff: noqa: SIM103, SIM110, RET503, RET505

import functools
import itertools
import math
from collections import namedtuple

import networkx as nx
import numpy as np

V = [3, 7, 0, 7, 5, 9, 1]
W = np.array([2, 3, 5, 7])
D = [[0, 4, 2], [4, 0, 6], [2, 6]]
GRID = np.arange(12).reshape(3, 4)
PRICES = [4.5, 2.25, 10.0, 0.5]
WORDS = ["fig", "plum", "pear", "lime", "apple"]
AGES = {1: 30, 4: 51, 9: 44}
Item = namedtuple("Item", "name weight")
ITEMS = [Item("a", 3), Item("b", 8), Item("c", 5)]
RECORDS = [{"city": "Oslo", "age": 44}, {"city": "Rome", "age": 50}, {"age": 61}]
EDGES = {(0, 1), (1, 2), (0, 2), (2, 3)}
RING = nx.cycle_graph(5)


def bits(x):
    return [x >> i & 1 for i in range(4)]


def if_else(x, y):
    if x == 7:
        return True
    else:
        return False


def is_prime(x, y):
    if x < 2:
        return False
    for d in range(2, x):
        if x % d == 0:
            return False
    return True


def is_prime_by_root(x, y):
    return x > 1 and all(x % d for d in range(2, int(x**0.5) + 1))


def is_prime_by_while(x, y):
    d = 2
    while d * d <= x:
        if x % d == 0:
            break
        d += 1
    else:
        return x > 1
    return False


def knapsack(x, y):
    total = 0
    for i in range(4):
        if x >> i & 1:
            total += W[i]
    return total == y + 5


def skips(x, y):
    total = 0
    for i, bit in enumerate(bits(x)):
        if not bit:
            continue
        total += V[i]
        if total > 9:
            break
    return total > y


def grades(x, y):
    if x > 12:
        grade = "A"
    elif x > 8:
        grade = "B"
    else:
        grade = "C"
    return grade == "B" or y == 2


def falls_off_the_end(x, y):
    if x > y:
        return x % 3


def raises(x, y):
    assert y != 3, f"{y} is not allowed"
    if x > 12:
        raise ValueError(f"{x} is too large")
    return x > y


def unused_error(x, y):
    quotient = 12 // y
    if x > 9:
        return quotient > 2
    return x % 2


def catches(x, y):
    try:
        entry = V[x] // y
    except IndexError:
        entry = 1
    except ZeroDivisionError:
        return x == 3
    return entry == 1


def euclid(x, y):
    while y:
        x, y = y, x % y
    return x == 2


def clears_bits(x, y):
    count = 0
    while x:
        x &= x - 1
        count += 1
    return count == y


def collatz(x, y):
    if y == 0:
        return False
    steps = 0
    while y != 1:
        y = 3 * y + 1 if y % 2 else y // 2
        steps += 1
    return steps == x


def digit_sum(n):
    return 0 if n == 0 else n % 10 + digit_sum(n // 10)


def appends(x, y):
    chosen = []
    for i in range(4):
        if x & 1 << i:
            chosen.append(V[i])
    return len(chosen) == 2 and max(chosen) > y and chosen[0] == 3


def running_best(x, y):
    best = None
    for i in range(4):
        if x >> i & 1 and (best is None or V[i] < best):
            best = V[i]
    return best is not None and best == y


def running_least(x, y):
    least = float("inf")
    for i in range(4):
        if x >> i & 1:
            least = min(least, V[i])
    return least > y


def counts_in_place(x, y):
    counts = [0] * 4
    for digit in (x & 3, x >> 2, y & 3):
        counts[digit] += 1
    return max(counts) == 1


def swaps_in_place(x, y):
    row = [x, y, 6]
    for i in (0, 1, 0):
        if row[i] > row[i + 1]:
            row[i], row[i + 1] = row[i + 1], row[i]
    return row[1] == 6


def seen_before(x, y):
    seen = set()
    for digit in (x & 3, x >> 2, y):
        if digit in seen:
            return False
        seen.add(digit)
    return True


def clique(x, y):
    chosen = [v for v in range(4) if x >> v & 1]
    return len(chosen) >= y and all(pair in EDGES for pair in itertools.combinations(chosen, 2))


def maybe_unbound(x, y):
    if x > 4:
        z = y
    return z > 2


def with_inner_function(x, y):
    def close(a, b=3, *, by=1):
        return abs(a - b) <= by

    first, *rest = x, y, 5
    return close(first) or close(*rest, by=0)


def doubled_if_integer(x):
    return 2 * x if isinstance(x, int) else x


def pops(x, y):
    stack = [1, 2, 3]
    if x > 5:
        stack.pop()
    if y > 5:
        stack += [9]
    return sum(stack) % 2 == 0


def matches(x, y):
    match y:
        case 1 | 2:
            return x > 9
        case _:
            return V[x] == 7


@functools.cache
def cached_square(x):
    return x * x


def marks_a_board(x, y):
    board = [[0, 0], [0, 0, 0]]
    board[x & 1][y & 3] = 1
    board[1][0] += x > 9
    return board[1][0] == 1


def imports(x, y):
    import math as m
    from math import isqrt

    return isqrt(x) == m.gcd(y, 6)


def changes_through_an_alias(x, y):
    first = chosen = [1, 2]
    if x > 7:
        chosen = [5, 6]
    chosen[0] += y
    return first[0] == 3


class Scrambled:
    def __init__(self, value):
        self.value = value

    def __mul__(self, other):
        return Scrambled(V[self.value + other.value])


class Lock:
    def __init__(self, code):
        self.code = code

    def __call__(self, x, y):
        return self.opens(x) and y

    def opens(self, x):
        return V[x] == self.code


ANYWHERE = [
    lambda x, y: x * y == 15 and x < y,
    lambda x, y: 2 < x < 5,
    lambda x, y: not y,
    lambda x, y: (x or y) == 3 or (x and y) == 2,
    lambda x, y: x in [1, 5] or y not in (0, 1, 2, 3, 4),
    lambda x, y: x in {1, 5} or y in range(2, 7, 2),
    lambda x, y: x in V and y in AGES,
    lambda x, y: (x, y) == (3, 4) or (x, y) < (1, 2),
    lambda x, y: (y & 3, x) in EDGES,
    lambda x, y: all(x % d for d in (2, 3, y)),
    lambda x, y: any(V[x + k] == y for k in range(3)),
    lambda x, y: max(x, y) - min(x, y, 4) == 5,
    lambda x, y: max([x, y, 6], key=lambda v: v % 4) == y,
    lambda x, y: int(x > 3) + bool(y) + int(x) == 6,
    lambda x, y: (x if x > y else y * 2) == 6,
    lambda x, y: y != 0 and x % y == 1,
    lambda x, y: V[x] == 7 or V[-y] == 1,
    lambda x, y: D[y][x] == 2,
    lambda x, y: sum(D[y]) + len(D[y]) == x,
    lambda x, y: GRID[y, x] == 6 or GRID[y][0] == 8,
    lambda x, y: PRICES[y] * x >= 9,
    lambda x, y: 1.5 * x - 2.25 * y == 1.5,
    lambda x, y: x / 4 > y or int((y - 5) / 2) == -x,
    lambda x, y: round(x / 4) == y or math.ceil(x / 8) == y + 1,
    lambda x, y: WORDS[y] == "pear" or WORDS[x] in ("fig", "kiwi"),
    lambda x, y: WORDS[y].startswith("p") and len(WORDS[y]) == x,
    lambda x, y: "p" in WORDS[y] and WORDS[x][3] != "m",
    lambda x, y: AGES[x] > 40 or AGES.get(y, 0) == 30,
    lambda x, y: ITEMS[y].weight == x and ITEMS[y][0] != "c",
    lambda x, y: RECORDS[y]["age"] > 45 + x and RECORDS[y]["city"] != "Oslo",
    lambda x, y: divmod(x, y) == (2, 1),
    lambda x, y: pow(2, x, 11) == y or pow(x, 65537, 13) == 12,
    lambda x, y: x.bit_count() == y or (y - x).bit_length() == 1,
    lambda x, y: bin(x).count("1") == 2,
    lambda x, y: math.gcd(x, y) == 3 or math.gcd(x, 10) == 5,
    lambda x, y: math.isqrt(x) == y,
    lambda x, y: math.lcm(x, y) == 12 or (x**0.5).is_integer(),
    lambda x, y: ord(WORDS[y][0]) == 100 + x or x * y in GRID[2:],
    lambda x, y: sorted([x, y, 5])[1] == 5,
    lambda x, y: sum(w * b for w, b in zip(W, bits(x), strict=True)) == 10,
    lambda x, y: sum(w for i, w in enumerate(V[:4]) if x >> i & 1) == 10,
    lambda x, y: np.array(bits(x)) @ GRID.T @ [1, 0, 1] == 22,
    lambda x, y: (W * y).sum() == 17 * x,
    lambda x, y: sum(V[:y]) == x,
    lambda x, y: sum(map(abs, (x - 8, y - 8))) == 5,
    lambda x, y: len(list(filter(None, bits(x)))) == y,
    lambda x, y: next((i for i in range(4) if x >> i & 1), 7) == y,
    lambda x, y: functools.reduce(lambda a, b: a ^ V[b], bits(x), y) == 4,
    lambda x, y: bits(x) == bits(x)[::-1],
    lambda x, y: bits(x).count(1) == y,
    lambda x, y: (x * 20 + y).to_bytes(1, "big") == b"\x2a",
    lambda x, y: int.from_bytes(bytes([y, x]), "little") == 0x0302,
    lambda x, y: digit_sum(x * y) == 6,
    lambda x, y: doubled_if_integer(x) == y,
    lambda x, y: cached_square(x) == 9,
    lambda x, y: (z := x + y) > 9 and z % 4 == 0,
    functools.partial(lambda limit, x, y: x > limit > y, 5),
    *(if_else, is_prime, is_prime_by_root, is_prime_by_while, knapsack, skips, grades),
    *(falls_off_the_end, unused_error, catches, euclid, clears_bits, appends),
    *(running_best, running_least, clique, maybe_unbound, with_inner_function, pops, matches),
    *(swaps_in_place, changes_through_an_alias),
]
# These build a set or a list that a variable indexes, or branch too often to follow each path.
WITH_SOURCE = [
    lambda x, y: len({x, y, 3}) == 3,
    lambda x, y: {x, y} == {1, 2} or {x & 3, y} <= {0, 3},
    lambda x, y: [x, 5, y][y] == 2,
    lambda x, y: (x > 3) is True and type(y) is int,
    lambda x, y: (x, y) in RING.edges or RING.has_edge(x - 8, y),
    lambda x, y: y in RING[x],
    lambda x, y: (Scrambled(x) * Scrambled(y)).value == 7,
    *(marks_a_board, imports),
    *(Lock(7), collatz, raises, counts_in_place, seen_before),
]
