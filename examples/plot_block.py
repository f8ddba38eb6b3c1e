"""A picture of one block: python plot_block.py block.png. Needs matplotlib."""

import sys

from matplotlib.figure import Figure

import moshbrac as mb


def picture(nq, L, transform):
    """Draw the matrix. The large squares are states of one l1 + l2."""
    figure = Figure(figsize=(5.6, 4.6), layout="constrained")
    axes = figure.subplots()
    image = axes.imshow(mb.block(nq, L, transform), cmap="RdBu_r", vmin=-0.4, vmax=0.4)
    axes.set(title=f"$N_q$ = {nq}, L = {L}", xlabel="unprimed state", ylabel="primed state")
    figure.colorbar(image, extend="both", label="bracket")
    return figure


if __name__ == "__main__":
    path = sys.argv[1] if len(sys.argv) > 1 else "block.png"
    picture(24, 0, mb.Transform.from_masses(1, 1, order="rel-cm")).savefig(path, dpi=120)
    print(f"wrote {path}")
