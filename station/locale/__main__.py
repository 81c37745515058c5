"""Print the texts that a language lacks, as entries for its .po file."""

from pathlib import Path
from typing import Annotated

import polib
import typer

from station.i18n import translated
from station.locale.texts import built_in_texts, procedure_texts


def main(
    language: str, site: Annotated[Path | None, typer.Option(help="Add this site's procedures.")] = None
) -> None:
    own = procedure_texts(sorted(site.glob("procedures/*.toml"))) if site else []
    known = translated(language, site)
    for text in dict.fromkeys([*built_in_texts(), *own]):
        if text not in known:
            typer.echo(f"{polib.POEntry(msgid=text)}\n".encode(), nl=False)


typer.run(main)
