# make            oximeter.hex and sequencer.hex for the ATtiny10; fails if either does not fit
# make trace.bin  runs input.bin through the same source, built for simavr's ATtiny85
# make check      runs the golden vectors on this computer
FLAGS = -std=c++14 -Os -Wall -Wextra -ffreestanding -fno-exceptions -fno-rtti \
	-fno-threadsafe-statics -fwhole-program
HEADERS = config.hpp $(wildcard pulseox/fixed/*.hpp)

.PHONY: all check
.SECONDARY:
.DELETE_ON_ERROR:

all: oximeter.hex sequencer.hex

%.s: %.cpp $(HEADERS)
	avr-g++ -mmcu=attiny10 $(FLAGS) -S $< -o $@

%.elf: %.s stack.awk fits.ld
	stack=$$(awk -f stack.awk $<) && echo "$*: $$stack bytes of stack" && \
	avr-g++ -mmcu=attiny10 $< -Wl,--defsym=stack_bytes=$$stack fits.ld -o $@
	avr-size $@

%-attiny85.elf: %.cpp $(HEADERS)
	avr-g++ -mmcu=attiny85 $(FLAGS) $< -o $@

%.hex: %.elf
	avr-objcopy -O ihex -j .text -j .data $< $@

%.flash: %.elf
	avr-objcopy -O binary -j .text -j .data $< $@

simulate: simulate.c
	$(CC) -O1 -Wall -Wextra $< -lsimavr -o $@

trace.bin: simulate oximeter-attiny85.flash input.bin
	./simulate oximeter-attiny85.flash < input.bin > $@

selftest: selftest.cpp golden.hpp $(HEADERS)
	$(CXX) -std=c++14 -Wall -Wextra $(CXXFLAGS) $< -o $@

check: selftest
	./selftest
