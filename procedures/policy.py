"""Site policy: the choices that are the site's and not the maker's."""

from typing import Annotated

from pydantic import Field

from procedures.tables import Table

Share = Annotated[float, Field(gt=0, le=1)]


class Policy(Table):
    typical_torque_factor: float = Field(
        default=1.5, ge=1, description="Upper limit, times a typical torque."
    )
    typical_stiffness_factor: Share = Field(
        default=0.8, description="Lower limit, times a typical stiffness."
    )
    bolt_tolerance: float = Field(default=0.10, gt=0, lt=1, description="A bolt's window, around its target.")
    pmg_passes: tuple[Share, Share, Share] = Field(
        default=(0.3, 0.7, 1.0), description="PMG motor flange passes."
    )
    marginal: float = Field(
        default=0.05, ge=0, lt=1, description="A pass this close to its limit is marginal."
    )
    guard_band: float = Field(
        default=0.0, ge=0, description="Uncertainties that a pass keeps from its limit."
    )
    attempts: int = Field(default=3, ge=1, description="Most attempts at one step, rework included.")
