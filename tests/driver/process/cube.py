"""Recognises vkcube's window in a screenshot."""

from tests.driver.process.programs import Colour

# vkcube's window is 500 pixels square, and it clears to 0.2.
WINDOW_SIZE = 500
BACKGROUND = (51, 51, 51)

Rows = list[list[Colour]]


def window_of(screen: Rows) -> Rows:
    """The window's rows, found from the first row that is grey for the window's width."""
    top = next((y for y, row in enumerate(screen) if row.count(BACKGROUND) >= WINDOW_SIZE), None)
    left = 0 if top is None else screen[top].index(BACKGROUND)
    return [row[left:][:WINDOW_SIZE] for row in screen[top:][:WINDOW_SIZE]]


def cube_faults(screen: Rows) -> list[str]:
    """What keeps a screenshot from having a lit cube with the teal LunarG logo, in the middle of a grey window."""
    rows = window_of(screen)
    margin = [pixel for row in rows[:20] + rows[-20:] for pixel in row]
    cube = [pixel for row in rows for pixel in row if pixel != BACKGROUND]
    middle = [pixel for row in rows[200:300] for pixel in row[200:300]]
    teal = [pixel for pixel in cube if min(pixel[1:]) > pixel[0] + 25]
    rules = {
        "the margin is not grey": set(margin) == {BACKGROUND},
        "the cube is too large or too small": 0.2 < len(cube) / WINDOW_SIZE**2 < 0.45,
        "the cube has holes": middle.count(BACKGROUND) < len(middle) / 50,
        "the logo's colour is missing": 0.05 < len(teal) / max(len(cube), 1) < 0.7,
        "the texture has no detail": len(set(cube)) > 500,
    }
    return [fault for fault, holds in rules.items() if not holds]
