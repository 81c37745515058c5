"""One module for each kind of step. The kind "run-in" is the `Step` in `run_in.py` whose `kind` says so."""

import importlib
import pkgutil
from functools import cache
from typing import get_args

from procedures.steps.base import Step


@cache
def step_class(kind: str) -> type[Step] | None:
    name = kind.replace("-", "_")
    if name not in _modules():
        return None
    for found in vars(importlib.import_module(f"{__name__}.{name}")).values():
        is_step = isinstance(found, type) and issubclass(found, Step)
        if is_step and kind in get_args(found.model_fields["kind"].annotation):
            return found  # type: ignore[no-any-return]
    return None


def kinds() -> list[str]:
    return [kind for name in _modules() if step_class(kind := name.replace("_", "-"))]


@cache
def _modules() -> list[str]:
    return [module.name for module in pkgutil.iter_modules(__path__)]
