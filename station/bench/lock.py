"""One station at a time owns a bench. The system lets go of the locks when a station dies."""

import hashlib
import os
import sys
from contextlib import ExitStack, suppress
from pathlib import Path

from catalogs.errors import InputError
from drivers.links.port import identity
from station.bench.config import BenchFile


def own_bench(file: BenchFile, resources: ExitStack) -> None:
    """Lock by port, so that neither a copy of the bench file nor another record folder gets round it."""
    from filelock import FileLock, Timeout

    things = {identity(port): port for port in file.ports}
    if file.path:
        things[str(file.path.resolve())] = "this bench file"
    for key, name in things.items():
        digest = hashlib.sha256(os.fsencode(key)).hexdigest()[:32]
        try:
            resources.enter_context(FileLock(_folder() / digest, timeout=0, mode=0o666, thread_local=False))
        except Timeout:
            raise InputError(
                f"{file.where}: the bench is in use. Another station owns {name}: close that one first."
            ) from None


def _folder() -> Path:
    """The same for all users of this computer, unlike their temporary folders."""
    shared = os.environ.get("PROGRAMDATA", "C:/ProgramData") if sys.platform == "win32" else "/tmp"
    folder = Path(shared) / "gearstation-locks"
    with suppress(FileExistsError):
        folder.mkdir()
        folder.chmod(0o777)
    return folder
