"""Systems in any number of variables, which cannot be typed at the command line."""

from dataclasses import replace

from derive.notation.grammar import parse_equations
from derive.systems.equations import read_equations
from derive.systems.system import System


def system_of(text, domain="plane"):
    sides = parse_equations(text, ()).sides
    planar = read_equations("x' = y; y' = x")
    names, rates = zip(*((left.name, right) for left, right in sides), strict=True)
    return System(replace(planar, variables=names, rates=rates), {}, domain=domain)
