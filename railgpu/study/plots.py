"""The mean plots of the paper's Figs. 4 and 5."""

from railgpu.reports.drawing import colour, drawing, saved

SYMBOLS = {"alpha": "α", "temperature": "T", "cooling": "π"}


def mean_plots(means: dict[str, dict[float, float]], method: str) -> bytes:
    with drawing(10, 2.8) as figure:
        for axes, (factor, levels) in zip(figure.subplots(1, 3, sharey=True), means.items(), strict=True):
            axes.plot([f"{level:.10g}" for level in levels], list(levels.values()), "o-", color=colour(0))
            axes.set(xlabel=SYMBOLS[factor])
        figure.axes[0].set(ylabel="Mean RPD (%)", title=method)
        return saved(figure, "png")
