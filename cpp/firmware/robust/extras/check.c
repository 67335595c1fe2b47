// Runs the library's self-test, as a firmware may at start-up.
#include <stdio.h>

#include "pulseox.h"

static pulseox_oximeter scratch;

int main(void) {
  const pulseox_error error = pulseox_self_test(&scratch);
  puts(error == PULSEOX_OK ? "The self-test passed." : pulseox_error_text(error));
  return error == PULSEOX_OK ? 0 : 1;
}
