"""`station init`: a site folder to start from."""

from pathlib import Path
from typing import Annotated

import typer

app = typer.Typer()


@app.command()
def init(
    folder: Annotated[Path, typer.Argument(metavar="[DIR]", help="Where to make it.")] = Path("site"),
) -> None:
    """Make a site folder with commented files. Files that are there already stay as they are."""
    from station.site.starter import starter_files

    for name, text in starter_files().items():
        path = folder / name
        if path.exists():
            print(f"kept     {path}")
            continue
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text, encoding="utf-8")
        print(f"created  {path}")
    print(f"Describe your instruments, then: station devices check --config {folder / 'bench.toml'}")
