"""Write the coarse grid of towns by which reading notices a swapped latitude and longitude.

Run it after build_map_data.py: python tools/build_town_cells.py
"""

import lzma
from pathlib import Path

import numpy as np
from scipy.ndimage import binary_dilation

from engine.case.reading.checks.position_outliers import CELLS_A_DEGREE, TOWN_CELLS

TOWNS = Path(__file__).resolve().parents[1] / "engine" / "reports" / "data" / "towns.tsv.xz"


def main() -> None:
    """Mark each cell that holds or borders a town, and save the grid."""
    cells = np.zeros((180 * CELLS_A_DEGREE, 360 * CELLS_A_DEGREE), dtype=bool)
    for line in lzma.decompress(TOWNS.read_bytes()).decode().splitlines():
        _, east, north = line.split("\t")
        cells[int((float(north) + 90) * CELLS_A_DEGREE), int((float(east) + 180) * CELLS_A_DEGREE)] = True
    np.savez_compressed(TOWN_CELLS, cells=np.packbits(binary_dilation(cells, np.ones((3, 3))), axis=1))


if __name__ == "__main__":
    main()
