"""Why a reading is missing, or should be taken with care."""

import enum


class Status(enum.IntFlag):
    """The flags in `Vitals.status`. None is set on a plain good reading.

    The flags combine, so test for one with `Status.MOVEMENT in reading.status`. With an `interval`
    over a second, a reading also has the flags that were raised since the one before.
    """

    OK = 0
    WARMING_UP = 1 << 0
    """Too little signal so far, since the start or since it came back."""
    NO_FINGER = 1 << 1
    """The light level is dark or does not change."""
    NO_PULSE = 1 << 2
    """There is light, but no pulse in it."""
    LOW_PERFUSION = 1 << 3
    """The perfusion index is under 0.3 %."""
    CLIPPING = 1 << 4
    """The signal rests against a ceiling or a floor."""
    MOVEMENT = 1 << 5
    """Movement, or a step in the light level. Any value that is shown was read through it."""
    MISSING_SAMPLES = 1 << 6
    """Some samples were NaN or infinite."""
    HELD = 1 << 7
    """A value is the last good one; `age` says how old it is."""
    IRREGULAR = 1 << 8
    """The rhythm is irregular, and the pulse rate is an average over it. It is no diagnosis."""
    CLAMPED = 1 << 9
    """The curve gave an SpO2 beyond 0 to 100 %. R is as measured."""
    OUT_OF_RANGE = 1 << 10
    """R is outside the curve's valid range, so there is no SpO2."""
    MAYBE_SWAPPED = 1 << 11
    """R has stayed so high that red and infrared may be swapped."""
    SAME_CHANNELS = 1 << 12
    """Red and infrared are the same samples, so there is a pulse rate but no SpO2."""
    NO_RED = 1 << 13
    """Infrared has a pulse but red is dead, so there is no SpO2."""
    NO_INFRARED = 1 << 14
    """Red has a pulse but infrared is dead. The rate is from red, and there is no SpO2."""
    NO_DC = 1 << 15
    """The light's steady level (DC) has been filtered out, so there is no SpO2."""
    OFFSET_STEP = 1 << 16
    """A colour's level has stepped while its pulse has not, so R is wrong and there is no SpO2."""

    def explain(self) -> list[str]:
        """One sentence for each flag that is set: what it means, and what to do."""
        return [sentence for flag, sentence in _ADVICE.items() if flag & self]


_ADVICE = {
    Status.SAME_CHANNELS: "Red and IR are the same samples. Give each its own column or channel.",
    Status.NO_RED: (
        "The red channel is dead: only IR has a pulse. Check the red LED and its column."
    ),
    Status.NO_INFRARED: (
        "The infrared channel is dead: only red has a pulse. Check the IR LED and its column."
    ),
    Status.NO_DC: (
        "The light's steady level (DC) has been filtered out, and SpO2 needs it. "
        "Record the raw samples."
    ),
    Status.OFFSET_STEP: (
        "The level of red or IR has stepped while its pulse has not, as when a front end changes "
        "its offset current, so there is no SpO2. Add the offset back to that colour's samples, "
        "or keep it fixed."
    ),
    Status.NO_FINGER: "No finger is on the sensor. Rest a fingertip on it.",
    Status.MISSING_SAMPLES: "Samples are missing. Check the cable or the link.",
    Status.CLIPPING: "The signal is clipping. Lower the LED current or the gain.",
    Status.MOVEMENT: "The sensor is moving, or its gain has changed. Keep still.",
    Status.NO_PULSE: "No pulse can be found. Check that the sensor sits on the skin.",
    Status.LOW_PERFUSION: "The pulse is weak. Warm the hand, and press less hard.",
    Status.WARMING_UP: "Warming up. Wait a few seconds.",
    Status.HELD: "This is the last good value, not a new one.",
    Status.IRREGULAR: "The rhythm is irregular, so the pulse rate is an average.",
    Status.CLAMPED: "The curve gave a value beyond 0 to 100 %. Calibrate the device.",
    Status.OUT_OF_RANGE: "R is outside the curve's range. Check the curve and the channels.",
    Status.MAYBE_SWAPPED: (
        "R stays above 1.5, so red and IR may be swapped. They are left as given, because a truly "
        "low SpO2 looks the same; check which channel is which."
    ),
}


def label(flag: Status) -> str:
    """The words for one flag, such as "no finger"."""
    return str(flag.name).lower().replace("_", " ")


def flags_in(status: int) -> list[Status]:
    """The single flags that are set, the most telling cause first."""
    return [flag for flag in _ADVICE if flag & status]
