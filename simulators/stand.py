"""A whole test stand: a unit on its rig, and an instrument on its own line for each role."""

from collections.abc import Iterable

from simulators import spoil
from simulators.chance import Chance
from simulators.line import Line, Twin
from simulators.loopback import Loopback
from simulators.modbus import RtuBus, TcpGateway
from simulators.rig import Rig
from simulators.sensing import Sensing
from simulators.twins.blv_r import BlvR
from simulators.twins.dials import Sylvac
from simulators.twins.dyn200 import Dyn200
from simulators.twins.mark10 import Mark10
from simulators.twins.open_protocol import Controller
from simulators.twins.registers import RotaryEncoder, TemperatureProbe
from simulators.unit import Unit

LOAD_REDUCTION = 100
NOISY_ROLES = ("drive", "input_torque", "output_torque", "deflection")  # the serial lines near the motor
SPOILT_TURNING, SPOILT_AT_REST = 1 / 500, 1 / 2000  # of their replies, by what the drive does
NCM_UP_TO_NM = 75.0  # the result's six digits end at 99.99 Nm when they count Ncm


class Stand:
    def __init__(self, loopback: Loopback, unit: Unit, bolt_passes: Iterable[float]) -> None:
        timeline = self._timeline = loopback.timeline
        rig = self.rig = Rig(timeline, unit)
        sensing = self.sensing = Sensing(rig)
        shares = {*bolt_passes, 1.0}
        targets = sorted(
            {round(joint.torque_nm * share, 6) for joint in unit.gear.joints for share in shares}
        )
        self.controller = Controller(
            timeline,
            dict(enumerate(targets, start=1)),
            sensing.bolt_torque_nm,
            unit="Ncm" if max(targets, default=0.0) <= NCM_UP_TO_NM else "Nm",
        )
        dyn200 = Dyn200(sensing.input_torque_nm, sensing.input_speed_rpm, sensing.input_scale.decimals)
        mark10 = Mark10(timeline, sensing.output_torque_nm, sensing.output_scale.decimals)
        # With the factory's baud rate, and bits per character.
        self._twins: dict[str, tuple[Twin, int | None, int]] = {
            "drive": (RtuBus({1: BlvR(rig.drive)}), 230_400, 11),
            "load": (RtuBus({1: BlvR(rig.load, LOAD_REDUCTION)}), 230_400, 11),
            "main_drive": (RtuBus({1: BlvR(rig.main_drive)}), 230_400, 11),
            "input_torque": (RtuBus({1: dyn200}), 19_200, 10),
            "output_torque": (mark10, 115_200, 10),
            "output_angle": (TcpGateway({1: RotaryEncoder(sensing.output_angle_deg)}), 115_200, 10),
            "deflection": (Sylvac(timeline, sensing.deflection_mm), 4800, 11),
            "temperature": (TcpGateway({1: TemperatureProbe(sensing.temperature_degc)}), 115_200, 10),
            "tightening": (self.controller, None, 10),
        }
        self._loopback, self._interference = loopback, Chance()
        self.lines: dict[str, Line] = {}
        self.mount(unit)

    def wire(self, role: str) -> Line:
        """Give the role's instrument a port."""
        line = self.lines[role] = self._loopback.attach(*self._twins[role])
        if role == "input_torque":
            self.sensing.cable_lost = line.unplug
        if role in NOISY_ROLES:
            line.interference = spoil.interference(self._interference, self._spoilt_share)
        return line

    def mount(self, unit: Unit) -> None:
        """Another unit of the same model."""
        with self._timeline.lock:
            self.rig.mount(unit)
            self.sensing.start()
            self._interference.seed(unit.chance("interference").random())
            for line in self.lines.values():
                line.replug()

    def _spoilt_share(self) -> float:
        share = SPOILT_TURNING if self.rig.drive.speed_rpm else SPOILT_AT_REST
        return share * self.rig.unit.faults.get("line-noise", 0.0)
