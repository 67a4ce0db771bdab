#!/usr/bin/env python3
"""Plays the tutorial's hunt in a real stabex, and records it as hunt.cast and hunt.svg beside this file.

    python3 docs/recording/record.py target/release/stabex      # needs tmux
"""

import itertools
import json
import re
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from xml.sax.saxutils import escape

HERE = Path(__file__).parent
COLUMNS, ROWS = 80, 24
CELL_WIDTH, CELL_HEIGHT, MARGIN = 9, 18, 10
BACKGROUND, FOREGROUND = "#16181d", "#d8dce3"
PALETTE = (
    "#16181d #e5646c #7fc77a #e3bd63 #62a5f0 #c985e0 #58c2cc #d8dce3 "
    "#7b8392 #ff858c #9de598 #ffd97f #86bfff #e3a3f7 #7fe0e8 #ffffff"
).split()

# The keys of each frame, and the seconds for which it stays.
MERGE = [([], 2.0), (["Enter"], 0.8), (["Tab", "Enter"], 0.8), (["Tab", "Enter"], 2.0)]
REWIND = [(["Left"], 0.5), (["Left"], 1.0)]
CHASE = [(["Tab", "Enter"], 0.7)] + [(["Tab", "Tab", "Enter"], 0.3)] * 22
SCRIPT = MERGE + REWIND + CHASE + [([], 4.0)]
BYTES = {"Enter": "\r", "Tab": "\t", "Left": "\x1b[D"}
ENDING = "a strongly fair loop of 24 steps"


def record(binary):
    """Each frame's lines, with their color codes, and its seconds."""
    scenario = re.search(r"```yaml\n(.*?)```", (HERE.parent / "tutorial.md").read_text(), re.S)[1]
    # stabex writes a recovery copy into the folder while that is being removed.
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        Path(folder, "two-tokens.yaml").write_text(scenario)

        def tmux(*words):
            command = ["tmux", "-u", "-f", "/dev/null", "-S", f"{folder}/socket", *map(str, words)]
            return subprocess.run(command, check=True, capture_output=True, text=True).stdout

        environment = ["env", "-u", "NO_COLOR", "LC_ALL=C.UTF-8", f"XDG_STATE_HOME={folder}"]
        size = ["-x", COLUMNS, "-y", ROWS]
        tmux("new", "-d", *size, "-c", folder, *environment, binary, "two-tokens.yaml", "--seed=7")
        try:
            time.sleep(1)
            frames = []
            for keys, seconds in SCRIPT:
                if keys:
                    tmux("send-keys", *keys)
                time.sleep(0.3)
                # Row by row, so that none inherits a color from the one above.
                rows = (tmux("capture-pane", "-eNp", "-S", row, "-E", row) for row in range(ROWS))
                frames.append(([row.rstrip("\n") for row in rows], seconds))
            return frames
        finally:
            tmux("kill-server")


def asciicast(frames):
    events = [{"version": 2, "width": COLUMNS, "height": ROWS}, [0, "o", "\x1b[?25l"]]
    now, shown = 0, [None] * ROWS
    for (lines, seconds), (keys, _) in zip(frames, SCRIPT):
        # A test sends these keys to the explorer, and compares its screen with each frame.
        if keys:
            events.append([round(now, 2), "i", "".join(BYTES[key] for key in keys)])
        changed = (row for row in range(ROWS) if lines[row] != shown[row])
        output = "".join(f"\x1b[0m\x1b[{row + 1}H\x1b[K{lines[row]}" for row in changed)
        events.append([round(now, 2), "o", output])
        now, shown = now + seconds, lines
    return "".join(json.dumps(event, ensure_ascii=False) + "\n" for event in events)


def color(index):
    """One of xterm's 256."""
    if index < 16:
        return PALETTE[index]
    if index >= 232:
        return "#" + f"{8 + 10 * (index - 232):02x}" * 3
    levels = ((index - 16) // 6**power % 6 for power in (2, 1, 0))
    return "#" + "".join(f"{55 + 40 * level if level else 0:02x}" for level in levels)


def restyle(style, parameters):
    """The style after an SGR escape sequence."""
    style, codes = dict(style), iter(int(code or 0) for code in parameters.split(";"))
    for code in codes:
        layer = "fill" if code // 10 in (3, 9) else "back"
        if code == 0:
            style = {}
        elif code in (1, 2, 4, 7):
            style[{1: "bold", 2: "dim", 4: "underline", 7: "reverse"}[code]] = True
        elif code in (38, 48):
            is_indexed = next(codes) == 5
            style[layer] = color(next(codes)) if is_indexed else "#%02x%02x%02x" % (*itertools.islice(codes, 3),)
        elif code in (39, 49):
            style.pop(layer, None)
        elif code // 10 in (3, 4, 9, 10):
            style[layer] = color(code % 10 + (8 if code >= 90 else 0))
    return style


def shapes(line):
    column, parts, style = 0, [], {}
    for place, text in enumerate(re.split(r"\x1b\[([0-9;]*)m", line)):
        if place % 2:
            style = restyle(style, text)
            continue
        fill, back = style.get("fill", FOREGROUND), style.get("back", BACKGROUND)
        if style.get("reverse"):
            fill, back = back, fill
        if back != BACKGROUND and text:
            box = f'x="{column * CELL_WIDTH}" width="{len(text) * CELL_WIDTH}" height="{CELL_HEIGHT}"'
            parts.append(f'<rect {box} fill="{back}"/>')
        classes = " ".join(name for name in ("bold", "dim", "underline") if style.get(name))
        look = (f' fill="{fill}"' if fill != FOREGROUND else "") + (f' class="{classes}"' if classes else "")
        # Each stretch is pinned to its cells, whatever the reader's font.
        for words in re.finditer(r"\S+( \S+)*", text):
            box = f'x="{(column + words.start()) * CELL_WIDTH}" textLength="{len(words[0]) * CELL_WIDTH}"'
            parts.append(f'<text {box} y="14"{look}>{escape(words[0])}</text>')
        column += len(text)
    return "".join(parts)


def svg(frames):
    """The frames lie side by side and slide past. A viewer that does not animate shows the last."""
    width, height = COLUMNS * CELL_WIDTH + 2 * MARGIN, ROWS * CELL_HEIGHT + 2 * MARGIN
    total, now = sum(seconds for _, seconds in frames), 0
    rows, groups, keyframes = {}, [], []
    for place, (lines, seconds) in enumerate(frames, start=1 - len(frames)):
        numbers = (rows.setdefault(shapes(line), len(rows)) for line in lines)
        uses = (f'<use href="#r{number}" y="{row * CELL_HEIGHT}"/>' for row, number in enumerate(numbers))
        groups.append(f'<g transform="translate({place * width + MARGIN} {MARGIN})">{"".join(uses)}</g>')
        keyframes.append(f"{100 * now / total:.2f}%{{transform:translateX({-place * width}px)}}")
        now += seconds
    return "\n".join([
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" viewBox="0 0 {width} {height}">',
        "<title>Two tokens merge; after a rewind they chase each other into a loop</title>",
        '<style>text{font:15px "DejaVu Sans Mono",Menlo,Consolas,monospace}',
        ".bold{font-weight:bold}.dim{opacity:.6}.underline{text-decoration:underline}",
        f"@keyframes play{{{''.join(keyframes)}}}",
        f"@media (prefers-reduced-motion:no-preference){{#frames{{animation:play {total:.1f}s step-end infinite}}}}",
        f'</style><rect width="{width}" height="{height}" rx="6" fill="{BACKGROUND}"/><defs>',
        *(f'<g id="r{number}">{drawn}</g>' for drawn, number in rows.items()),
        f'</defs><g id="frames" fill="{FOREGROUND}">',
        *groups,
        "</g></svg>\n",
    ])


def main():
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    frames = record(Path(sys.argv[1]).resolve())
    last = "\n".join(frames[-1][0])
    if ENDING not in last:
        sys.exit(f"The keys no longer end in {ENDING}:\n{last}")
    (HERE / "hunt.cast").write_text(asciicast(frames))
    (HERE / "hunt.svg").write_text(svg(frames))


if __name__ == "__main__":
    main()
