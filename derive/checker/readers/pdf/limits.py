"""How much of a PDF is read before it is refused."""

from dataclasses import dataclass

PAGES = 100
UNPACKED = 50_000_000  # bytes, apart from images, which are never unpacked
INSTRUCTIONS = 8_000_000  # bytes of what draws the pages, counted again each time that a part is reused
GLYPHS, GLYPHS_ON_A_PAGE = 400_000, 20_000
NESTING = 12  # of drawings within drawings
CODES = 500_000  # that one font gives a width or a meaning
SECONDS = 60


class Refusal(Exception):
    """Says why, as a clause."""


@dataclass
class Allowance:
    left: int
    excess: str

    def spend(self, amount: int) -> None:
        self.left -= amount
        if self.left < 0:
            raise Refusal(self.excess)
