"""A bench as the rest of the station sees it, real or simulated."""

from collections.abc import Mapping
from contextlib import ExitStack
from dataclasses import dataclass, field

from drivers.roles import Clock, Device, Instrument


@dataclass
class Bench:
    """Its devices are not connected yet: the engine connects those that it needs, stopping drives first."""

    name: str
    devices: Mapping[str, Device]  # by role
    manual: Mapping[str, Instrument] = field(default_factory=dict)  # the roles that a person fills
    clock: Clock = field(default_factory=Clock)
    simulated: bool = False
    load_inertia_kgm2: float | None = None
    resources: ExitStack = field(default_factory=ExitStack)  # devices, lock, wire log, simulators

    @property
    def instruments(self) -> dict[str, Instrument]:
        return {**{role: device.info for role, device in self.devices.items()}, **self.manual}

    def close(self) -> None:
        self.resources.close()
