"""One wave before and after the SRG: python plot_flow.py flow.png. Needs matplotlib."""

import sys

from matplotlib.figure import Figure

from moshbrac import twobody as tb

SHOWN = 40  # quanta


def picture(v, lam):
    figure = Figure(figsize=(7, 3.2), layout="constrained")
    panels = {"bare": v, rf"$\lambda$ = {lam} / fm": v.evolved(lam)}
    for axes, (title, force) in zip(figure.subplots(1, 2), panels.items(), strict=True):
        image = axes.imshow(
            force.resized(SHOWN).matrix(0, 0, 1, 1, 0),
            cmap="RdBu_r",
            extent=(-1, SHOWN + 1, SHOWN + 1, -1),
            vmin=-10,
            vmax=10,
        )
        axes.set(title=f"$^3S_1$, {title}", xlabel="2n", ylabel="2n'")
    figure.colorbar(image, ax=figure.axes, label="MeV")
    return figure


if __name__ == "__main__":
    path = sys.argv[1] if len(sys.argv) > 1 else "flow.png"
    picture(tb.minnesota(hw=30, nmax=120, jmax=1), 2).savefig(path, dpi=110)
    print(f"wrote {path}")
