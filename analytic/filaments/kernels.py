"""Compiled potentials and fields of turns, which are rows of `Winding.table`.

With d the distance from a point to the wire's element dl, and Ω the solid angle of the turn:

    A = ∮ dl / 4πd,        H = ∇ × A,        φ = Ω / 4π,        M = ∮ A · dl'.

Straight sides and whole rings have closed forms (Grover 1946). Rounded corners, and the outer
integral of Neumann's formula for M, are adaptive Gauss rules. Everything is per ampere, and without μ0.
"""

from math import atan2, copysign, cos, hypot, log, pi, sin, sqrt

import numpy as np

from analytic.common import Array, gauss_legendre
from analytic.numerics.compiled import compiled

VECTOR_POTENTIAL, FIELD, SCALAR_POTENTIAL = 0, 1, 2

Triple = tuple[float, float, float]

_DEEPEST = 24  # halvings of a panel: down to 1e-7 of its length, finer than any wire
_ARC_NODES, _ARC_WEIGHTS = gauss_legendre(6)
_ARC_HALF_ANGLES = pi / 4 / 2.0 ** np.arange(_DEEPEST + 2)
_ARC_TURNS = np.exp(1j * np.outer(_ARC_HALF_ANGLES, _ARC_NODES))
_ARC_HALF_TURNS = np.exp(1j * _ARC_HALF_ANGLES)
_ARC_SEPARATION = 2.2  # distance over half-length at which six nodes give about 1e-7
_PATH_NODES, _PATH_WEIGHTS = gauss_legendre(8)
# The last two Legendre coefficients of the integrand say how well a panel is resolved.
_PATH_TAILS = np.polynomial.legendre.legvander(_PATH_NODES, 7).T[6:] * _PATH_WEIGHTS * 7.0
_PATH_TOLERANCE = 1e-3  # on that tail; the integral's own error is about its square
_QUADRANTS = np.array([1, 1j, -1, -1j])


@compiled
def _ring_potential(radius: float, point: complex, z: float) -> complex:
    """4π(A_x + j·A_y), by the arithmetic-geometric mean in a form with no cancellation."""
    r = abs(point)
    far, near = sqrt((r + radius) ** 2 + z * z), sqrt((r - radius) ** 2 + z * z)
    a, b = (far + near) / 2, sqrt(far * near)
    c = radius / a  # the mean's half-difference, over r
    total, power = c * c / 2, 0.5
    while c * r > 1e-5 * a:
        a, b = (a + b) / 2, sqrt(a * b)
        c, power = c * c * r / (4 * a), 2 * power
        total += power * c * c
    return 2j * pi * point * total / ((a + b) / 2)


@compiled
def _ring_solid_angle(radius: float, r: float, z: float) -> float:
    """Ω at `r` from a ring's axis. With γ = (a - r) / (a + r), it is 2π over the ring's own area less
    2|z| (K + γ Π) / far (Paxton 1959). K + γ Π is one general elliptic integral (Bulirsch 1969)."""
    far = sqrt((r + radius) ** 2 + z * z)
    modulus = sqrt((r - radius) ** 2 + z * z + 1e-300) / far
    ratio = (radius - r) / (radius + r) or 1e-30
    p = abs(ratio)
    a, b, mean, product = 1 + ratio, ratio * (1 + ratio) / p, 1.0, modulus
    while True:
        a, b, p = a + b / p, 2 * (b + a * product / p), p + product / p
        before, mean = mean, mean + modulus
        if not abs(before - modulus) > 1e-7 * before:  # the error is then the square of that
            break
        modulus = 2 * sqrt(product)
        product = modulus * mean
    integral = pi / 2 * (a * mean + b) / (mean * (mean + p))
    return copysign(1.0, z) * (2 * pi * (ratio > 0) - 2 * abs(z) / far * integral)


@compiled
def _side(what: int, start: complex, end: complex, z: float, softening: float) -> Triple:
    """4π times a straight piece's share. `start` and `end` are relative to the point."""
    length = abs(end - start)
    if length == 0:
        return 0.0, 0.0, 0.0
    tangent = (end - start) / length
    local = start * tangent.conjugate()
    before, after, beside = local.real, local.real + length, local.imag
    squared = beside * beside + z * z + softening + 1e-300
    to_start, to_end = sqrt(before * before + squared), sqrt(after * after + squared)
    if what == SCALAR_POTENTIAL:
        between = start.conjugate() * end
        inner = (to_start + abs(z)) * (to_end + abs(z)) + between.real
        return copysign(2.0, z) * atan2(between.imag, inner), 0.0, 0.0
    if what == VECTOR_POTENTIAL:
        if after <= 0:
            size = log((to_start - before) / (to_end - after))
        elif before >= 0:
            size = log((to_end + after) / (to_start + before))
        else:
            size = log((to_end + after) * (to_start - before) / squared)
        return size * tangent.real, size * tangent.imag, 0.0
    if before * after > 0:  # beyond an end, where the plain form cancels
        size = (
            length * (after + before) / (to_start * to_end * (after * to_start + before * to_end))
        )
    else:
        size = (after / to_end - before / to_start) / squared
    return size * z * tangent.imag, -size * z * tangent.real, -size * beside


@compiled
def _corner(
    what: int, centre: complex, radius: float, first: complex, z: float, softening: float
) -> Triple:
    """4π times the share of a quarter circle that starts in the direction `first`."""
    one = two = three = 0.0
    height = z * z + softening
    middle, depth, index = first * _ARC_HALF_TURNS[0], 0, 0
    while True:
        offset = centre + radius * middle
        reach = _ARC_SEPARATION * radius * _ARC_HALF_ANGLES[depth]
        if offset.real**2 + offset.imag**2 + height < reach * reach and depth < _DEEPEST:
            depth, index = depth + 1, 2 * index
            middle *= _ARC_HALF_TURNS[depth].conjugate()
            continue
        for node in range(len(_ARC_NODES)):
            spoke = radius * middle * _ARC_TURNS[depth, node]
            source, step = (
                centre + spoke,
                1j * spoke * (_ARC_WEIGHTS[node] * _ARC_HALF_ANGLES[depth]),
            )
            distance = sqrt(source.real**2 + source.imag**2 + height)
            swept = source.real * step.imag - source.imag * step.real
            if what == VECTOR_POTENTIAL:
                one, two = one + step.real / distance, two + step.imag / distance
            elif what == SCALAR_POTENTIAL:
                one += copysign(1.0, z) * swept / (distance * (distance + abs(z)))
            else:
                cube = 1 / (distance * distance * distance)
                one, two = one + z * step.imag * cube, two - z * step.real * cube
                three += swept * cube
        while index % 2 == 1:  # climb out of every finished half
            middle *= _ARC_HALF_TURNS[depth].conjugate()
            depth, index = depth - 1, index // 2
        if depth == 0:
            return one, two, three
        middle, index = middle * _ARC_HALF_TURNS[depth - 1], index + 1


@compiled
def _corner_centre(turn: Array, quadrant: int) -> complex:
    x, y = turn[2] - turn[4], turn[3] - turn[4]
    return complex(turn[0] + (x if quadrant % 4 in (0, 3) else -x), y if quadrant % 4 < 2 else -y)


@compiled
def _turn(what: int, turn: Array, point: complex, z: float, softening: float) -> Triple:
    """4π times the quantity `what`, at `point` in the plane and at height `z`."""
    radius, z = turn[4], z - turn[1]
    is_ring = turn[2] == radius and turn[3] == radius
    if what == SCALAR_POTENTIAL and is_ring and softening == 0:
        return _ring_solid_angle(radius, abs(point - turn[0]), z), 0.0, 0.0
    if what == VECTOR_POTENTIAL and is_ring:
        potential = _ring_potential(radius, point - turn[0], sqrt(z * z + softening))
        return potential.real, potential.imag, 0.0
    one = two = three = 0.0
    for quadrant in range(4):
        outward, centre = _QUADRANTS[quadrant], _corner_centre(turn, quadrant) - point
        behind = _corner_centre(turn, quadrant + 3) - point
        a, b, c = _side(what, behind + radius * outward, centre + radius * outward, z, softening)
        one, two, three = one + a, two + b, three + c
        if radius > 0:
            a, b, c = _corner(what, centre, radius, outward, z, softening)
            one, two, three = one + a, two + b, three + c
    return one, two, three


@compiled
def at_points(points: Array, turns: Array, what: int, wire_radius: float) -> Array:
    """The quantity `what` of all `turns` at `points`, (n, 3). Inside a wire the current is uniform."""
    values = np.zeros((len(points), 3))
    for row in range(len(points)):
        x, y, z = points[row, 0], points[row, 1], points[row, 2]
        for turn in turns:
            u, v = abs(x - turn[0]) - turn[2] + turn[4], abs(y) - turn[3] + turn[4]
            beside = hypot(max(u, 0.0), max(v, 0.0)) + min(max(u, v), 0.0) - turn[4]
            softening = max(wire_radius**2 - beside**2 - (z - turn[1]) ** 2, 0.0)
            found = _turn(what, turn, complex(x, y), z, softening)
            for axis in range(3):
                values[row, axis] += turn[5] / (4 * pi) * found[axis]
    return values


@compiled
def _along_piece(path: Array, piece: int, source: Array, frame: Array, softening: float) -> float:
    """4π ∫A·dl over one of a turn's eight pieces. `frame` (3, 4) maps it to the source's frame."""
    quadrant, radius = piece // 2, path[4]
    centre, outward = _corner_centre(path, quadrant), _QUADRANTS[quadrant]
    side = centre - _corner_centre(path, quadrant + 3)
    if (radius if piece % 2 else abs(side)) == 0:
        return 0.0
    total, depth, index = 0.0, 0, 0
    while True:
        half = 0.5 ** (depth + 1)
        integral = size = even = odd = 0.0
        for node in range(len(_PATH_NODES)):
            share = half * (2 * index + 1 + _PATH_NODES[node])
            if piece % 2:
                spoke = radius * outward * complex(cos(pi / 2 * share), sin(pi / 2 * share))
                at, step = centre + spoke, 0.5j * pi * spoke
            else:
                at, step = centre + radius * outward - (1 - share) * side, side
            x = frame[0, 0] * at.real + frame[0, 1] * at.imag + frame[0, 2] * path[1] + frame[0, 3]
            y = frame[1, 0] * at.real + frame[1, 1] * at.imag + frame[1, 2] * path[1] + frame[1, 3]
            z = frame[2, 0] * at.real + frame[2, 1] * at.imag + frame[2, 2] * path[1] + frame[2, 3]
            a_x, a_y, _ = _turn(VECTOR_POTENTIAL, source, complex(x, y), z, softening)
            value = a_x * (frame[0, 0] * step.real + frame[0, 1] * step.imag)
            value += a_y * (frame[1, 0] * step.real + frame[1, 1] * step.imag)
            integral += _PATH_WEIGHTS[node] * value
            size += (abs(a_x) + abs(a_y)) * (abs(step.real) + abs(step.imag)) / len(_PATH_NODES)
            even, odd = even + _PATH_TAILS[0, node] * value, odd + _PATH_TAILS[1, node] * value
        if (abs(even) + abs(odd)) * sqrt(2 * half) > _PATH_TOLERANCE * size and depth < _DEEPEST:
            depth, index = depth + 1, 2 * index
            continue
        total += half * integral
        while index % 2 == 1:
            depth, index = depth - 1, index // 2
        if depth == 0:
            return total
        index += 1


@compiled
def neumann(pairs: Array, paths: Array, sources: Array, frame: Array) -> Array:
    """Mutual inductance over μ0 [m] of single turns.

    Each row of `pairs` is an index into `paths`, one into `sources`, a softening [m²] added to
    squared distances, and 1 if the two turns share both planes of symmetry.
    """
    values = np.zeros(len(pairs))
    for row in range(len(pairs)):
        path, source = paths[int(pairs[row, 0])], sources[int(pairs[row, 1])]
        symmetric = pairs[row, 3] == 1
        for piece in range(3 if symmetric else 8):
            copies = (4 if piece == 1 else 2) if symmetric else 1
            values[row] += copies * _along_piece(path, piece, source, frame, pairs[row, 2])
    return values / (4 * pi)
