"""Everything that is settled before the first step: the gear, the site's choices, the bench."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from catalogs.errors import InputError
from catalogs.gear import Gear
from drivers.roles import Instrument
from procedures.baseline import Baseline
from procedures.policy import Policy
from procedures.results import Limit


class NeedsSiteData(InputError):
    """The catalogue leaves open something that only the site's product file may settle."""


@dataclass(frozen=True)
class Job:
    gear: Gear  # with the site's product file applied
    policy: Policy = field(default_factory=Policy)
    instruments: Mapping[str, Instrument] = field(default_factory=dict)  # by role
    overrides: Mapping[str, Limit] = field(default_factory=dict)  # the site's, by measurement name
    baselines: tuple[Baseline, ...] = ()  # in force for this gear, motor and bench
    facts: Mapping[str, str] = field(default_factory=dict)  # what the catalogue leaves open
    load_inertia_kgm2: float | None = None

    def has(self, *roles: str) -> bool:
        return all(role in self.instruments for role in roles)

    def by_hand(self, role: str) -> bool:
        return role in self.instruments and self.instruments[role].manual
