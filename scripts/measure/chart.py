"""A bar chart of scores, as SVG."""

from collections.abc import Mapping, Sequence
from html import escape

# These stay apart for colour-blind readers.
COLOURS = ["#56b4e9", "#bbbbbb", "#0072b2", "#666666"]
LEFT, TOP, PLOT_HEIGHT, BAR, GAP = 48, 64, 220, 13, 22


def text(x: float, y: float, words: str, attributes: str = "") -> str:
    return f'<text x="{x:g}" y="{y:g}"{attributes}>{escape(words)}</text>'


def bar_chart(title: str, series: Sequence[str], groups: Mapping[str, Sequence[float | None]]) -> str:
    step = BAR * len(series) + GAP
    right, bottom = LEFT + step * len(groups), TOP + PLOT_HEIGHT
    parts = [
        f"<title>{escape(title)}</title>",
        '<rect width="100%" height="100%" fill="white"/>',
        text(LEFT, 22, title, ' font-size="15" font-weight="bold"'),
    ]
    for index, name in enumerate(series):
        x = LEFT + index * 190
        parts += [f'<rect x="{x}" y="35" width="11" height="11" fill="{COLOURS[index]}"/>', text(x + 16, 45, name)]
    for tick in range(0, 101, 25):
        y = bottom - PLOT_HEIGHT * tick / 100
        parts.append(f'<path d="M{LEFT} {y:g}H{right}" stroke="#ddd"/>')
        parts.append(text(LEFT - 6, y + 4, f"{tick}%", ' text-anchor="end"'))
    for position, (group, shares) in enumerate(groups.items()):
        start = LEFT + position * step
        parts.append(text(start + step / 2, bottom + 16, group, ' text-anchor="middle" font-size="10"'))
        for index, share in enumerate(shares):
            if share is not None:
                height = round(PLOT_HEIGHT * share)
                box = f'x="{start + GAP // 2 + index * BAR}" y="{bottom - height}" width="{BAR - 1}" height="{height}"'
                label = escape(f"{group}, {series[index]}: {share:.1%}")
                parts.append(f'<rect {box} fill="{COLOURS[index]}"><title>{label}</title></rect>')
    size = f'width="{right + 12}" height="{bottom + 28}" viewBox="0 0 {right + 12} {bottom + 28}"'
    opening = f'<svg xmlns="http://www.w3.org/2000/svg" {size} role="img" font-family="sans-serif" font-size="12">'
    return "\n".join([opening, *parts, "</svg>", ""])
