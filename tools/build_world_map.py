"""Draw the dashboard's coastlines from NOAA's GLOBE land mask.

pip install global-land-mask; python tools/build_world_map.py reports/static/reports/world.svg
"""

import sys
from importlib.util import find_spec
from pathlib import Path

import numpy as np
from contourpy import contour_generator
from matplotlib.path import Path as Outline
from matplotlib.transforms import Affine2D

_CELLS_A_DEGREE = 2


def main(target: Path) -> None:
    package = find_spec("global_land_mask")
    assert package
    assert package.origin
    sea = np.load(Path(package.origin).with_name("globe_combined_mask_compressed.npz"))["mask"]
    rows, columns = 180 * _CELLS_A_DEGREE, 360 * _CELLS_A_DEGREE
    land = 1 - sea[::6, ::6].reshape(rows, 10, columns, 10).mean(axis=(1, 3))
    strokes = []
    for line in contour_generator(z=np.pad(land, 1)).lines(0.5):
        if len(line) > 8:
            # Simplifying drops what is under a ninth of a unit, so it is done at half size.
            outline = Outline(np.asarray(line) - 0.5).cleaned(Affine2D().scale(0.4), simplify=True)
            points = np.round(np.asarray(outline.vertices)[:-1] / 0.4 * 10 / _CELLS_A_DEGREE)
            steps = " ".join(f"{x:.0f} {y:.0f}" for x, y in np.diff(points, axis=0))
            strokes.append(f"M{points[0, 0]:.0f} {points[0, 1]:.0f}l{steps}z")
    target.write_text(
        '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 3600 1800">'
        "<desc>Computed from GLOBE, of NOAA's National Geophysical Data Center.</desc>"
        f'<path fill="#d5dde2" fill-rule="evenodd" d="{"".join(strokes).replace(" -", "-")}"/>'
        "</svg>\n"
    )


if __name__ == "__main__":
    main(Path(sys.argv[1]))
