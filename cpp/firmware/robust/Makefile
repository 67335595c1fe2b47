# make               builds libpulseox.a and the images, in build/CHIP
# make check         runs the self-test
# make trace.bin     runs input.bin through the library, for `pulseox parity`
# make timer         takes samples in a timer's interrupt and prints readings, on a Cortex-M
# make web           builds web/pulseox.wasm, for web/pulseox.mjs; it needs clang and lld
#
# CHIP is cortex-m4f, cortex-m0plus or aarch64, which run under QEMU, or host.
CHIP = cortex-m4f
OPTIMIZE = -Os
BUILD = build/$(CHIP)

ifeq ($(CHIP),cortex-m4f)
  CPU = -mcpu=cortex-m4 -mthumb -mfloat-abi=hard -mfpu=fpv4-sp-d16
  MACHINE = mps2-an386
else ifeq ($(CHIP),cortex-m0plus)
  CPU = -mcpu=cortex-m0plus -mthumb -mfloat-abi=soft
  # A Cortex-M3, which runs the M0+'s instructions. QEMU's only M0 board has too little RAM.
  MACHINE = mps2-an385
else ifeq ($(CHIP),aarch64)
  CC = aarch64-linux-gnu-gcc
  LDFLAGS += -static
  RUN = qemu-aarch64
else ifneq ($(CHIP),host)
  $(error CHIP must be cortex-m4f, cortex-m0plus, aarch64 or host, not "$(CHIP)")
endif

ifdef MACHINE
  CC = arm-none-eabi-gcc
  AR = arm-none-eabi-ar
  # These save nearly a kilobyte of flash.
  OPTIMIZE += -fno-expensive-optimizations -fno-partial-inlining -fno-schedule-insns2 -fno-tree-forwprop
  BOARD = $(BUILD)/board_mps2.o
  LDFLAGS += -T extras/mps2.ld -nostartfiles --specs=rdimon.specs -Wl,--gc-sections
  # With -icount, the board's clock counts instructions.
  RUN = qemu-system-arm -M $(MACHINE) -display none -monitor none -serial none \
	-icount shift=7 -semihosting-config enable=on,target=native -kernel
else
  BOARD = $(BUILD)/board_host.o
endif

# A fused multiply-add would change the readings' last bits.
EXACT = -ffp-contract=off -DPULSEOX_CONTRACT_IS_OFF
FLAGS = $(CPU) $(OPTIMIZE) -Wall -Wextra -ffunction-sections -fdata-sections -Isrc
LIBRARY_FLAGS = $(FLAGS) $(EXACT) -std=c++17 -fno-exceptions -fno-rtti -fno-math-errno
# Compiled as one unit, the library is smaller.
OTHER_SOURCES = $(filter-out src/pulseox.cpp,$(sort $(wildcard src/*.cpp)))

.PHONY: all check trace.bin timer web
.SECONDARY:
.DELETE_ON_ERROR:

all: $(BUILD)/check.elf $(BUILD)/trace.elf

check: $(BUILD)/check.elf
	$(RUN) $<

trace.bin: $(BUILD)/trace.elf input.bin
	$(RUN) $<

ifdef MACHINE
timer: $(BUILD)/timer.elf
	$(RUN) $<
else
timer:
	$(error make timer needs CHIP=cortex-m4f or CHIP=cortex-m0plus, not "$(CHIP)")
endif

web: web/pulseox.wasm

# With bulk memory, the compiler needs no C library for memcpy and memset.
web/pulseox.wasm: extras/web_bridge.cpp $(wildcard src/*)
	clang++ --target=wasm32 -mbulk-memory -O2 -ffreestanding -fbuiltin -nostdlib -Wall -Wextra -Isrc $(EXACT) \
	  -std=c++17 -fno-exceptions -fno-rtti -fno-math-errno -fvisibility=hidden $(CXXFLAGS) \
	  -Wl,--no-entry,--strip-all,--stack-first $(addprefix -include ,$(sort $(wildcard src/*.cpp))) \
	  $< -o $@

$(BUILD)/%.elf: $(BUILD)/%.o $(BOARD) $(BUILD)/libpulseox.a
	$(CC) $(CPU) $(LDFLAGS) $^ -lm -o $@

$(BUILD)/libpulseox.a: $(BUILD)/pulseox.o
	rm -f $@ && $(AR) rcs $@ $^

$(BUILD)/pulseox.o: src/pulseox.cpp $(OTHER_SOURCES) src/pulseox.h $(wildcard src/*.hpp) | $(BUILD)
	$(CC) $(LIBRARY_FLAGS) $(CXXFLAGS) $(addprefix -include ,$(OTHER_SOURCES)) -c $< -o $@

$(BUILD)/%.o: extras/%.c extras/board.h $(wildcard src/*.h) | $(BUILD)
	$(CC) $(FLAGS) -std=c99 $(CFLAGS) -c $< -o $@

$(BUILD):
	mkdir -p $@
