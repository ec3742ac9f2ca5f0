"""One panel of a frontier's picture."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from domsip.report.plot import OURS, plain
from domsip.report.tables import Table

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def curve(table: Table, x: tuple[str, str], y: tuple[str, str], axes: Axes) -> None:
    """Each axis is a column with its label. A point that is not proved optimal is hollow."""
    order = np.argsort(table["value"], kind="stable")
    across, up, status = (table[column][order] for column in (x[0], y[0], "status"))
    decided, proved = np.isfinite(up), status == "optimal"
    axes.plot(across[decided], up[decided], color=OURS, linewidth=1, alpha=0.5)
    axes.plot(across[proved], up[proved], "o", color=OURS)
    if (open_ := decided & ~proved).any():
        axes.plot(across[open_], up[open_], "o", color=OURS, mfc="white", label="not proved")
    for kind in np.unique(status[~decided & np.isfinite(across)]):
        at = across[~decided & (status == kind)]
        label = kind if kind in ("infeasible", "unbounded") else f"no decision: {kind}"
        axes.plot(
            at, np.full(len(at), 0.03), "x", transform=axes.get_xaxis_transform(), label=label
        )
    axes.set(xlabel=plain(x[1]), ylabel=y[1])
    axes.set(title=f"{y[1].capitalize()} against {'risk' if x[0] == 'risk' else plain(x[1])}")
    axes.ticklabel_format(useOffset=False)
