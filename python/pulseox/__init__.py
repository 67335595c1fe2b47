"""Pulse oximetry: red and infrared samples in; SpO2, pulse rate, beats and quality out.

Start with `analyze` for a recording, or `Oximeter` for a stream. This is not a medical device.
"""

import importlib
import sys
from typing import TYPE_CHECKING

from pulseox import curves
from pulseox._engine.oximeter import Oximeter, analyze, analyze_pleth, spot_check
from pulseox._model.status import Status
from pulseox._model.vitals import Reading, Vitals
from pulseox._model.waveform import Waveform
from pulseox.curves import Curve

__version__ = "0.2.0"

__all__ = [
    "Agreement",
    "Alert",
    "Alerts",
    "BeatTable",
    "Comparison",
    "Curve",
    "Desaturation",
    "Epochs",
    "FileResult",
    "Hrv",
    "Oximeter",
    "RateAgreement",
    "Reading",
    "Recording",
    "Simulation",
    "Stages",
    "Status",
    "Summary",
    "Vitals",
    "Waveform",
    "analyze",
    "analyze_files",
    "analyze_pleth",
    "beat_table",
    "calibration",
    "compare_pulse_rate",
    "compare_readings",
    "curves",
    "devices",
    "dsp",
    "fixed",
    "live",
    "read",
    "simulate",
    "spot_check",
    "stages",
]

# The pickles of earlier releases look for our public classes in these modules.
for _old in (
    *("_batch", "_hrv", "_oximeter", "_simulator", "_status", "_summary", "_vitals"),
    *("_engine.simulator", "_analysis.parity"),
    *("_analysis.parity.agreement", "_analysis.parity.comparison"),
):
    sys.modules[f"{__name__}.{_old}"] = sys.modules[__name__]

if TYPE_CHECKING:
    from pulseox import calibration, devices, dsp, fixed, live
    from pulseox._analysis.many_files import FileResult, analyze_files
    from pulseox._analysis.stages import Stages, stages
    from pulseox._engine.alerts import Alert, Alerts
    from pulseox._engine.beats import beat_table
    from pulseox._firmware.readings.agreement import Agreement
    from pulseox._firmware.readings.comparison import Comparison, compare_readings
    from pulseox._model.beat_table import BeatTable
    from pulseox._model.epochs import Epochs
    from pulseox._model.hrv import Hrv
    from pulseox._model.summary import Desaturation, Summary
    from pulseox._simulation import Simulation, simulate
    from pulseox.calibration._accuracy.pulse_rate import RateAgreement, compare_pulse_rate
    from pulseox.io import Recording, read
else:
    # Loaded on first use, so that `import pulseox` costs little more than NumPy.
    _HOMES = {
        "Agreement": "_firmware.readings.agreement",
        "Alert": "_engine.alerts",
        "Alerts": "_engine.alerts",
        "BeatTable": "_model.beat_table",
        "Comparison": "_firmware.readings.comparison",
        "Desaturation": "_model.summary",
        "Epochs": "_model.epochs",
        "FileResult": "_analysis.many_files",
        "Hrv": "_model.hrv",
        "RateAgreement": "calibration._accuracy.pulse_rate",
        "Recording": "io",
        "Simulation": "_simulation",
        "Stages": "_analysis.stages",
        "stages": "_analysis.stages",
        "Stretch": "_firmware.readings.agreement",  # for those pickles alone
        "Summary": "_model.summary",
        "analyze_files": "_analysis.many_files",
        "beat_table": "_engine.beats",
        "compare_pulse_rate": "calibration._accuracy.pulse_rate",
        "compare_readings": "_firmware.readings.comparison",
        "read": "io",
        "simulate": "_simulation",
    }

    def __getattr__(name: str) -> object:
        if name not in (*__all__, *_HOMES):
            raise AttributeError(f"module 'pulseox' has no attribute {name!r}")
        module = importlib.import_module(f"pulseox.{_HOMES.get(name, name)}")
        globals()[name] = getattr(module, name) if name in _HOMES else module
        return globals()[name]

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})
