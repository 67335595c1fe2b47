from pulseox._core import devices as devices
from pulseox._core import dsp as dsp
from pulseox._core import fixed as fixed
from pulseox._core import oximetry as oximetry
from pulseox._core import text as text
from pulseox._core import timing as timing
