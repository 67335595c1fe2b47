"""PlatformIO runs this. It gives src/requirements.hpp the board's RAM, to be checked there."""

from SCons.Script import Import

Import("env")
build = globals()["env"]
if build.get("BOARD") and "PULSEOX_BOARD_RAM" not in str(build.get("CPPDEFINES")):
    ram = int(build.BoardConfig().get("upload.maximum_ram_size", 0))
    if ram > 0:
        build.Append(CPPDEFINES=[("PULSEOX_BOARD_RAM", ram)])
