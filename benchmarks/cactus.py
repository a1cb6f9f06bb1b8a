"""A cactus plot as SVG: how many tasks each tool solves within a time for each task."""

import math
from html import escape

WIDTH, HEIGHT = 780, 420
LEFT, RIGHT, TOP, BOTTOM = 70, 550, 20, 370
# Told apart by dashes too, for print and for colour-blind readers.
STYLES = [("#0072b2", "none"), ("#d55e00", "8 3"), ("#009e73", "3 3"), ("#cc79a7", "8 3 2 3"), ("#666666", "1 3")]


def cactus_plot(times: dict[str, list[float]], tasks: int, timeout: float) -> str:
    """`times` holds, for each tool's label, the seconds of the tasks that it solved."""
    every_time = [timeout, *(seconds for solved in times.values() for seconds in solved)]
    lowest = math.ceil(math.log10(min(every_time))) - 1
    highest = math.log10(max(every_time))

    def x(count: int) -> float:
        return round(LEFT + (RIGHT - LEFT) * count / tasks, 1)

    def y(seconds: float) -> float:
        return round(BOTTOM - (BOTTOM - TOP) * (math.log10(seconds) - lowest) / (highest - lowest), 1)

    parts = [f'<rect width="{WIDTH}" height="{HEIGHT}" fill="white"/>']
    for seconds in (10.0**power for power in range(lowest, math.floor(highest) + 1)):
        parts.append(f'<path d="M{LEFT} {y(seconds)}H{RIGHT}" stroke="#ddd"/>')
        parts.append(label(LEFT - 8, y(seconds) + 4, f"{seconds:g}", "end"))
    step = next(digit * 10**power for power in range(9) for digit in (1, 2, 5) if tasks <= 10 * digit * 10**power)
    for count in range(0, tasks + 1, step):
        parts.append(f'<path d="M{x(count)} {BOTTOM}v5" stroke="black"/>')
        parts.append(label(x(count), BOTTOM + 20, str(count), "middle"))
    parts.append(f'<path d="M{LEFT} {TOP}V{BOTTOM}H{RIGHT}" stroke="black" fill="none"/>')
    parts.append(label((LEFT + RIGHT) / 2, BOTTOM + 40, f"tasks solved, of {tasks}", "middle"))
    parts.append(f'<g transform="rotate(-90)">{label(-(TOP + BOTTOM) / 2, 18, "seconds for each task", "middle")}</g>')

    for index, (name, solved) in enumerate(times.items()):
        colour, dashes = STYLES[index % len(STYLES)]
        stroke = f'fill="none" stroke="{colour}" stroke-width="2" stroke-dasharray="{dashes}"'
        points = " ".join(f"{x(count)},{y(seconds)}" for count, seconds in enumerate(sorted(solved), 1))
        parts.append(f'<polyline points="{points}" {stroke}/>')
        if solved:
            parts.append(f'<circle cx="{x(len(solved))}" cy="{y(max(solved))}" r="3" fill="{colour}"/>')
        legend = TOP + 10 + 22 * index
        parts.append(f'<path d="M{RIGHT + 15} {legend}h28" {stroke}/>')
        parts.append(label(RIGHT + 50, legend + 4, f"{name}: {len(solved)}", "start"))

    opening = f'<svg xmlns="http://www.w3.org/2000/svg" width="{WIDTH}" height="{HEIGHT}" font-family="sans-serif">'
    return "\n".join([opening, *parts, "</svg>\n"])


def label(x: float, y: float, text: str, anchor: str) -> str:
    return f'<text x="{x:g}" y="{y:g}" text-anchor="{anchor}" font-size="13">{escape(text)}</text>'
