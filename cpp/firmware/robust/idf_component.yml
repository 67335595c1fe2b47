version: "@VERSION@"
description: SpO2, pulse rate, beats and breathing from red and infrared samples. Not a medical device.
license: MIT
dependencies:
  # The first whose C++ is 17 or later.
  idf: ">=5.0"
