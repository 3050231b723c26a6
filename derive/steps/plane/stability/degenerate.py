"""Points with a zero eigenvalue: the center manifold, Andreev's theorem, and invariant lines."""

import sympy as sp

from derive.algebra.calculus import derivative, divergence
from derive.algebra.forms import collected, factors
from derive.algebra.intersections import Pair, Variables
from derive.algebra.local import ORDER, leading_term, taylor, taylor_terms
from derive.algebra.signs import sign
from derive.algebra.zero import is_zero
from derive.steps.local.proofs import CenterManifold, InvariantLine, Neighborhood, Nilpotent, Proof
from derive.steps.local.types import Stability
from derive.steps.plane.linearization import Linearization
from derive.steps.plane.stability.centers import by_reversal


def _in_basis(near: Neighborhood, first: Pair, second: Pair, new: Variables) -> tuple[Pair, Pair]:
    """The displacements in the new coordinates, and the Taylor polynomials of the new rates."""
    basis = sp.Matrix([first, second]).T
    u, v = basis * sp.Matrix(new)
    change = dict(zip(near.variables, (u, v), strict=True))
    rates = sp.Matrix([taylor(rate, near.variables).xreplace(change) for rate in near.rates])
    f, g = (collected(rate, new) for rate in basis.inv() * rates)
    return (u, v), (f, g)


def by_center_manifold(near: Neighborhood, linearization: Linearization, new: Variables) -> CenterManifold | None:
    """For one zero eigenvalue. The graph, right to degree k, gives the motion on it to degree k + 1."""
    s, w = new
    slow, fast = sorted(linearization.eigenvectors, key=lambda vector: vector.value != 0)
    change, (f, g) = _in_basis(near, slow.vector, fast.vector, new)
    graph = sp.S.Zero
    for degree in range(2, ORDER):
        motion = f.xreplace({w: graph})
        error = taylor_terms(g.xreplace({w: graph}) - derivative(graph, s) * motion, (s,), degree)
        graph -= error.get((degree,), 0) / fast.value * s**degree
        if lowest := leading_term(f.xreplace({w: graph}), s, degree + 1):
            coefficient, power = lowest
            direction = sign(coefficient, near.given)
            stability = near.stability_by(coefficient) if power % 2 else Stability.UNSTABLE
            if sign(fast.value, near.given) == 1:
                stability = Stability.UNSTABLE
            if stability is Stability.UNDECIDED or (direction is None and stability is not Stability.DEPENDS):
                return None
            shown = (taylor(f, new, power), taylor(g, new, degree))
            return CenterManifold(stability, change, shown, collected(graph, [s]), coefficient, power, direction)
    return None


def by_andreev(near: Neighborhood, linearization: Linearization, new: Variables) -> Proof | None:
    """For a double zero with one eigenvector. Where orbits wind around the point, only a symmetry decides."""
    if linearization.generalized is None or linearization.provisos:
        return None
    s, w = new
    change, (f, g) = _in_basis(near, linearization.eigenvectors[0].vector, linearization.generalized, new)
    curve = sp.S.Zero
    for degree in range(2, ORDER + 1):
        curve = taylor((w - f).xreplace({w: curve}), (s,), degree)
    force = leading_term(g.xreplace({w: curve}), s)
    friction = leading_term(divergence((f, g), new).xreplace({w: curve}), s, ORDER - 1)
    if force is None or not sign(force[0], near.given) or (friction and not sign(friction[0], near.given)):
        return None
    (a, m), (b, n) = force, friction or (sp.S.Zero, ORDER)
    terms = (change, a * s**m, b * s**n if friction else None)
    if m % 2 == 0:
        return Nilpotent(Stability.UNSTABLE, *terms, "cusp" if m < 2 * n + 1 else "saddle-node")
    if sign(a, near.given) == 1:
        return Nilpotent(Stability.UNSTABLE, *terms, "saddle")
    if m < 2 * n + 1:
        return by_reversal(near)
    if m == 2 * n + 1 and (discriminant := sign(b**2 + 4 * a * (n + 1), near.given)) not in (0, 1):
        return by_reversal(near) if discriminant == -1 else None
    return (
        Nilpotent(Stability.UNSTABLE, *terms, "elliptic") if n % 2 else Nilpotent(near.stability_by(b), *terms, "node")
    )


def by_invariant_line(near: Neighborhood) -> InvariantLine | None:
    (u, v), (f, g) = near.variables, near.rates
    cone = taylor_terms(u * g - v * f, (u, v))
    lowest = sp.Add(*(c * u**i * v**j for (i, j), c in cone.items() if i + j == min(map(sum, cone))))
    slanted = [base for base, _ in factors(lowest) if base.has(u) and base.has(v) and not derivative(base, v).has(u, v)]
    for line in (v, u, *slanted):
        along, onto = (v, {u: sp.S.Zero}) if line == u else (u, {v: sp.expand(v - line / derivative(line, v))})
        speed = leading_term(near.derivative(along).xreplace(onto), along)
        if speed and is_zero(near.derivative(line).xreplace(onto)):
            direction = sign(speed[0], near.given)
            if direction == 1 or (direction == -1 and speed[1] % 2 == 0):
                return InvariantLine(Stability.UNSTABLE, line, along, speed[0] * along ** speed[1])
    return None
