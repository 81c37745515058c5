"""Where a command reads its records: a bench's store, or the plant."""

import os
from pathlib import Path

from station.records.reader import Reader
from station.records.store import Store


def open_source(data: Path | None = None, plant: str | None = None) -> Reader:
    """A named plant, else a named folder, else STATION_PLANT, else the usual folder. Creates nothing."""
    if not (plant or data):
        plant = os.environ.get("STATION_PLANT")
    if plant:
        from station.records.plant import Plant

        return Plant.connect(plant)
    return Store.open(data, create=False)
