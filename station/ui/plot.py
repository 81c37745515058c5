"""The live plot of the test in hand."""

import numpy as np
from textual_plot import HiResMode, PlotWidget

from procedures.operator import PlotStarted
from procedures.text import Text
from station.display import number
from station.i18n import translate
from station.ui.curve import Curve, Floats, best_sine
from station.ui.theme import THEME

_AXES = {
    "time_s": (Text("Time"), "s"),
    "input_torque_nm": (Text("Input torque"), "Nm"),
    "output_torque_nm": (Text("Output torque"), "Nm"),
    "input_angle_deg": (Text("Input angle"), "°"),
    "output_angle_deg": (Text("Output angle"), "°"),
    "speed_rpm": (Text("Speed"), "rpm"),
    "current_a": (Text("Motor current"), "A"),
    "load_percent": (Text("Motor load"), "%"),
    "deflection_mm": (Text("Deflection"), "mm"),
    "temperature_degc": (Text("Temperature"), "°C"),
}


class LivePlot(PlotWidget, can_focus=False):
    _drawn: object = None

    def __init__(self) -> None:
        super().__init__(allow_pan_and_zoom=False)

    def on_mount(self) -> None:
        self.margin_top, self.margin_bottom, self.margin_left = 0, 1, 8

    def show(self, plot: PlotStarted, curve: Curve) -> str:
        """Draw what is new, and return the caption."""
        x, y = curve.outline(max(self.size.width, 20))
        scale, unit = _scale(plot, y)
        if len(x) and self._drawn != (curve, curve.count, self.size):
            self._drawn = (curve, curve.count, self.size)
            self._draw(plot, curve, x, y, scale)
        elif not len(x):
            self.clear()
        (y_name, _), (x_name, x_unit) = _AXES.get(plot.y, (plot.y, "")), _AXES.get(plot.x, (plot.x, ""))
        now = f" {number(y[-1] * scale)}" if len(y) else ""
        return f"↑ {translate(y_name)}{now} {unit}   → {translate(x_name)}, {x_unit}"

    def _draw(self, plot: PlotStarted, curve: Curve, x: Floats, y: Floats, scale: float) -> None:
        self.clear()
        ends = [x.min(), x.max()]
        if plot.expected_order and np.ptp(x) > 180:
            angles = np.linspace(ends[0], ends[1], 2 * max(self.size.width, 20))
            sine = best_sine(*curve.samples(), plot.expected_order, angles)
            self.plot(angles, sine * scale, str(THEME.warning), HiResMode.BRAILLE)
        else:
            sine = y
        self.plot(x, y * scale, THEME.primary, HiResMode.BRAILLE)
        for limit in plot.limits:
            dashes = np.linspace(ends[0], ends[1], max(self.size.width, 20))
            self.scatter(dashes, np.full_like(dashes, limit * scale), "╌", f"bold {THEME.error}")
        shown = np.concatenate([y, sine, plot.limits]) * scale
        margin = 0.1 * (np.ptp(shown) or abs(shown[0]) or 1.0)
        self.set_ylimits(shown.min() - margin, shown.max() + margin)


def _scale(plot: PlotStarted, y: Floats) -> tuple[float, str]:
    """Small torques go in Ncm, as in the catalogue."""
    unit = _AXES.get(plot.y, ("", ""))[1]
    size = max(map(abs, plot.limits)) if plot.limits else np.abs(y).max(initial=0.0)
    return (100.0, "Ncm") if unit == "Nm" and size < 0.1 else (1.0, unit)
