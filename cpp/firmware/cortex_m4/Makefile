# make               trace.elf and readings.elf for a Cortex-M4; fails if either does not fit
# make trace.bin     runs input.bin through trace.elf under QEMU
# make readings.csv  the same for readings.elf
# make check         runs the golden vectors on this computer
FLAGS = -mcpu=cortex-m4 -mthumb -mfloat-abi=soft -std=c++14 -O2 -Wall -Wextra -ffreestanding \
	-fno-exceptions -fno-rtti -fno-tree-loop-distribute-patterns -nostdlib
QEMU = qemu-system-arm -M mps2-an386 -display none -monitor none -serial none -nic none \
	-semihosting-config enable=on,target=native $(QEMU_FLAGS)
HEADERS = config.hpp $(wildcard pulseox/fixed/*.hpp)

.PHONY: all check
.NOTPARALLEL:  # both runs write output.bin
.DELETE_ON_ERROR:

all: trace.elf readings.elf

%.elf: %.cpp board.cpp board.hpp link.ld $(HEADERS)
	arm-none-eabi-g++ $(FLAGS) -T link.ld $< board.cpp -lgcc -o $@
	arm-none-eabi-size $@

trace.bin: trace.elf input.bin
	$(QEMU) -kernel $< && mv output.bin $@

readings.csv: readings.elf input.bin
	$(QEMU) -kernel $< && mv output.bin $@

selftest: selftest.cpp golden.hpp $(HEADERS)
	$(CXX) -std=c++14 -Wall -Wextra $(CXXFLAGS) $< -o $@

check: selftest
	./selftest
