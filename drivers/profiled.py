"""Any Modbus sensor, described by a profile."""

import math
import struct
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import Field, model_validator

from catalogs.units import convert
from drivers.hookup import Driver, Hookup
from drivers.roles import SENSOR_UNITS, DeviceError
from drivers.sensor import PolledSensor, unit_mistake
from drivers.settings import Baud, Keys, ModbusSettings, Parity, Pause, Positive, SensorKeys

PROFILES = Path(__file__).parent / "profiles"
_FORMATS = {"int16": ">h", "uint16": ">H", "int32": ">i", "uint32": ">I", "float32": ">f", "float64": ">d"}
_DEFAULTS = {"baud", "parity", "stop_bits", "interval_s", "range", "accuracy"}


class Profile(Keys):
    function: Literal[3, 4] = 3
    register_: Annotated[int, Field(ge=0, le=65532, alias="register")]
    type: Literal["int16", "uint16", "int32", "uint32", "float32", "float64"]
    word_order: Literal["high-first", "low-first"] = "high-first"
    byte_order: Literal["high-first", "low-first"] = "high-first"
    scale: Positive = 1.0
    offset: float = 0.0
    unit: str
    wrap: Positive | None = None  # the count at which an endless value starts again
    invalid: tuple[float, ...] = ()  # counts that stand for a fault
    # The instrument's factory settings and data sheet, for keys that the bench file leaves out.
    baud: Baud | None = None
    parity: Parity | None = None
    stop_bits: Literal[1, 2] | None = None
    interval_s: Pause | None = None
    range: Positive | None = None
    accuracy: Positive | None = None

    @property
    def count(self) -> int:
        return struct.calcsize(_FORMATS[self.type]) // 2

    def decode(self, data: bytes) -> float:
        words = [data[at : at + 2] for at in range(0, len(data), 2)]
        if self.word_order == "low-first":
            words.reverse()
        if self.byte_order == "low-first":
            words = [word[::-1] for word in words]
        return float(struct.unpack(_FORMATS[self.type], b"".join(words))[0])


class ProfiledSettings(ModbusSettings, SensorKeys):
    profile: Profile

    @model_validator(mode="before")
    @classmethod
    def _with_defaults(cls, keys: dict[str, Any]) -> dict[str, Any]:
        profile = keys.get("profile")
        defaults = (
            profile.model_dump(include=_DEFAULTS, exclude_none=True) if type(profile) is Profile else {}
        )
        return {**defaults, **keys}

    def mistakes(self, role: str) -> dict[str, str]:
        return unit_mistake("profile.unit", self.profile.unit, SENSOR_UNITS[role])


class ProfiledSensor(PolledSensor):
    def __init__(self, settings: ProfiledSettings, hookup: Hookup) -> None:
        super().__init__(settings, hookup)
        self._profile = profile = settings.profile
        at, count = profile.register_, profile.count
        probe = (at, 2 if count == 1 else count // 2)
        self._registers = hookup.registers(settings, probe, (at, count), function=profile.function)
        unit = SENSOR_UNITS[hookup.role]
        self._zero = convert(profile.offset, profile.unit, unit)
        self._step = profile.scale * (convert(1.0, profile.unit, unit) - convert(0.0, profile.unit, unit))
        self._last: float | None = None
        if "int" in profile.type:
            self._resolves(self._step)

    def _measure(self) -> tuple[float, float]:
        profile = self._profile
        time_s, data = self._registers.sample(profile.register_, profile.count, profile.function)
        counts = profile.decode(data)
        if counts in profile.invalid or not math.isfinite(counts):
            raise DeviceError(f"{self._label}: the sensor reports a fault ({counts:g}). Check its probe.")
        if profile.wrap and self._last is not None:
            counts += profile.wrap * round((self._last - counts) / profile.wrap)
        self._last = counts
        return time_s, float(f"{self._zero + counts * self._step:.14g}")  # 30.5, not 30.500000000000004

    def close(self) -> None:
        self._registers.close()


DRIVER = Driver(ProfiledSettings, tuple(SENSOR_UNITS), ProfiledSensor)
