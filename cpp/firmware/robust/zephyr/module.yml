name: pulseox
build:
  cmake: zephyr
  kconfig: zephyr/Kconfig
