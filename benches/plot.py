"""Draws the plots of docs/performance.md: `cargo bench --bench engine | python benches/plot.py docs/images`."""

import sys
from pathlib import Path

from matplotlib.figure import Figure
from matplotlib.ticker import EngFormatter, FormatStrFormatter

# For each plot: its title, its x axis, and the label of each benchmark in it.
PLOTS = {
    "profiles": (
        "Time by the number of profiles",
        "profiles",
        {"profiles": "grouped", "one-fsm-a-query": "one FSM for each query"},
    ),
    "size": ("Time by the size of the document", "megabytes", {"size": "10,000 profiles, with fragments"}),
}


def main(folder: Path) -> None:
    rows = [line.split("\t") for line in sys.stdin]
    for name, (title, x_label, series) in PLOTS.items():
        figure = Figure(figsize=(5.6, 3.4), layout="constrained")
        axes = figure.add_subplot(title=title, xlabel=x_label, ylabel="ms a document", xscale="log", yscale="log")
        for benchmark, label in series.items():
            points = [(float(row[1]), float(row[2])) for row in rows if row[0] == benchmark]
            axes.plot(*zip(*points, strict=True), marker="o", label=label)
        axes.xaxis.set_major_formatter(EngFormatter(sep=""))
        axes.yaxis.set_major_formatter(FormatStrFormatter("%g"))
        axes.grid(alpha=0.3)
        axes.legend()
        figure.savefig(folder / f"{name}.png", dpi=130)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
