"""Runs an ATtiny10 image. No packaged simulator executes this core, AVRrc, correctly.

It models the instructions, the memory map and the timer's compare interrupt, but no cycle counts.
Anything else that an image does is a `Trap`.
"""

import struct

C, Z, N, V, S, H, T, INTERRUPTS = range(8)  # the bits of SREG
DDRB, PORTB, INPUT, OUTPUT = 0x01, 0x02, 0x0A, 0x0B
OCR0AL, OCR0AH, TIMSK0, TCCR0B, SMCR, SPL, SPH, SREG = 0x26, 0x27, 0x2B, 0x2D, 0x3A, 61, 62, 63
REGISTERS = {DDRB, PORTB, OCR0AL, OCR0AH, TIMSK0, TCCR0B, SMCR, SPL, SPH, SREG}
RAM, RAM_END, FLASH = 0x40, 0x60, 0x4000
COMPARE_VECTOR = 5
PRESCALERS = {1: 1, 2: 8, 3: 64, 4: 256, 5: 1024}


class Trap(Exception):
    pass


class _Finished(Exception):
    pass


class _Registers(dict):
    def __missing__(self, number):
        raise Trap(f"there is no register r{number}")

    def __setitem__(self, number, byte):
        super().__setitem__(number if number >= 16 else self.__missing__(number), byte)


def _signed(value, bits):
    return value - ((value >> (bits - 1)) << bits)


class Attiny10:
    """`data_bytes` is how much RAM holds static data, which the stack must stay out of."""

    def __init__(self, image, data_bytes=0):
        if len(image) > 1024:
            raise Trap(f"the image takes {len(image)} bytes of flash")
        self.flash = image.ljust(1024, b"\xff")
        self.words = struct.unpack("<512H", self.flash)
        self.data_end = RAM + data_bytes
        # Registers and RAM start as junk, as on the chip.
        self.r = _Registers.fromkeys(range(16, 32), 0xA5)
        self.memory = bytearray(RAM) + b"\xa5" * (RAM_END - RAM)
        self.memory[SPL] = self.lowest_stack = RAM_END - 1
        self.pc = self.instructions = self.slept = self.wakes = 0
        self.output, self.port_writes = bytearray(), []

    def run(self, data=b"", wakes=0, patience=20_000):
        """Runs until it has read all of `data`, or has slept and woken `wakes` times."""
        self.input, self.wakes = iter(data), wakes
        self.patience = self.deadline = patience
        try:
            while self.instructions < self.deadline:
                self.instructions += 1
                self.execute(self.fetch())
        except _Finished:
            return bytes(self.output)
        raise Trap("the program stopped reading its input")

    def fetch(self):
        word, self.pc = self.words[self.pc], (self.pc + 1) % 512
        return word

    def load(self, address):
        if address == INPUT:
            self.deadline = self.instructions + self.patience
            if (byte := next(self.input, None)) is None:
                raise _Finished
            return byte
        if FLASH <= address < FLASH + 1024:
            return self.flash[address - FLASH]
        if address not in REGISTERS and not RAM <= address < RAM_END:
            raise Trap(f"a read from address {address:#x}")
        return self.memory[address]

    def store(self, address, byte):
        if address == OUTPUT:
            self.output.append(byte)
            return
        if address not in REGISTERS and not RAM <= address < RAM_END:
            raise Trap(f"a write to address {address:#x}")
        self.memory[address] = byte
        if address == PORTB:
            self.port_writes.append((self.slept, byte & self.memory[DDRB]))
        elif address == SPL:
            self.lowest_stack = min(self.lowest_stack, byte)
            if byte + 1 < self.data_end:
                raise Trap("the stack has met the data")

    def push(self, byte):
        top = self.memory[SPL]
        self.store(SPL, top - 1)
        self.store(top, byte)

    def pop(self):
        self.store(SPL, self.memory[SPL] + 1)
        return self.load(self.memory[SPL])

    def call(self, word_address):
        self.push(self.pc & 0xFF)
        self.push(self.pc >> 8)
        self.pc = word_address % 512

    def flag(self, bit):
        return self.memory[SREG] >> bit & 1

    def set_flag(self, bit, value):
        self.memory[SREG] = self.memory[SREG] & ~(1 << bit) | bool(value) << bit

    def result(self, value, overflow=False):
        """Sets Z, N, V and S for a byte, and returns it."""
        value &= 0xFF
        negative = value >> 7
        flags = (value == 0) << Z | negative << N | overflow << V | (negative ^ overflow) << S
        self.memory[SREG] = self.memory[SREG] & 0b11100001 | flags
        return value

    def add(self, a, b, carry=0, sign=1):
        total = a + sign * (b + carry)
        self.set_flag(C, total >> 8)
        self.set_flag(H, (a ^ b ^ total) & 0x10)
        return self.result(total, not -128 <= _signed(a, 8) + sign * (_signed(b, 8) + carry) < 128)

    def subtract(self, a, b):
        return self.add(a, b, sign=-1)

    def subtract_with_carry(self, a, b):
        was_zero, value = self.flag(Z), self.add(a, b, self.flag(C), -1)
        self.set_flag(Z, was_zero and value == 0)
        return value

    def shift_right(self, value, top):
        self.set_flag(C, value & 1)
        return self.result(top << 7 | value >> 1, top ^ value & 1)

    def skip_if(self, condition):
        if condition:
            self.fetch()

    def sleep(self):
        """Sleeps until the timer, in its clear-on-compare mode, interrupts."""
        memory = self.memory
        armed = memory[SMCR] == 1 and memory[TIMSK0] == 2 and self.flag(INTERRUPTS)
        if not armed or memory[TCCR0B] - 8 not in PRESCALERS:
            raise Trap("nothing would wake the core")
        if self.wakes == 0:
            raise _Finished
        self.wakes -= 1
        self.slept += (memory[OCR0AL] + 256 * memory[OCR0AH] + 1) * PRESCALERS[memory[TCCR0B] - 8]
        self.set_flag(INTERRUPTS, 0)
        self.call(COMPARE_VECTOR)

    def indirect(self, op, d, pointer, step):
        """LD or ST through X, Y or Z, with a decrement before or an increment after."""
        address = self.r[pointer] + 256 * self.r[pointer + 1] + min(step, 0)
        if op & 0x0200:
            self.store(address, self.r[d])
        else:
            self.r[d] = self.load(address)
        self.r[pointer + 1], self.r[pointer] = divmod((address + max(step, 0)) % 65536, 256)

    def two_operands(self, kind, d, b):
        """`kind` is the opcode's top six bits, in its form for two registers."""
        a = self.r[d]
        match kind:
            case 1:  # CPC
                self.subtract_with_carry(a, b)
            case 2:  # SBC
                self.r[d] = self.subtract_with_carry(a, b)
            case 3 | 7:  # ADD, ADC
                self.r[d] = self.add(a, b, self.flag(C) if kind == 7 else 0)
            case 4:  # CPSE
                self.skip_if(a == b)
            case 5:  # CP
                self.subtract(a, b)
            case 6:  # SUB
                self.r[d] = self.subtract(a, b)
            case 8 | 9 | 10:  # AND, EOR, OR
                self.r[d] = self.result((a & b, a ^ b, a | b)[kind - 8])
            case 11:  # MOV
                self.r[d] = b

    def one_operand(self, kind, d):
        a = self.r[d]
        match kind:
            case 0:  # COM
                self.set_flag(C, 1)
                self.r[d] = self.result(~a)
            case 1:  # NEG
                self.r[d] = self.subtract(0, a)
            case 2:  # SWAP
                self.r[d] = (a << 4 | a >> 4) & 0xFF
            case 3:  # INC
                self.r[d] = self.result(a + 1, a == 0x7F)
            case 5 | 6 | 7:  # ASR, LSR, ROR
                self.r[d] = self.shift_right(a, (a >> 7, 0, self.flag(C))[kind - 5])
            case 10:  # DEC
                self.r[d] = self.result(a - 1, a == 0x80)

    def execute(self, op):
        r, top, d, low, bit = self.r, op >> 12, op >> 4 & 31, op & 15, op & 7
        if 1 <= op >> 10 <= 11:
            self.two_operands(op >> 10, d, r[low | op >> 5 & 16])
        elif top in (3, 4, 5, 6, 7, 14):  # CPI, SBCI, SUBI, ORI, ANDI, LDI
            kind = {3: 5, 4: 2, 5: 6, 6: 10, 7: 8, 14: 11}[top]
            self.two_operands(kind, d | 16, op >> 4 & 0xF0 | low)
        elif top == 10:  # LDS, STS
            address = low | op >> 5 & 0x30 | (0x40 if op & 0x100 else 0x80)
            if op & 0x800:
                self.store(address, r[d | 16])
            else:
                r[d | 16] = self.load(address)
        elif top == 11:  # IN, OUT
            address = low | op >> 5 & 0x30
            if op & 0x800:
                self.store(address, r[d])
            else:
                r[d] = self.load(address)
        elif top == 12:  # RJMP
            self.pc = (self.pc + op) % 512
        elif top == 13:  # RCALL
            self.call(self.pc + op)
        elif op & 0xF800 == 0xF000:  # BRBS, BRBC
            if self.flag(bit) != op >> 10 & 1:
                self.pc = (self.pc + _signed(op >> 3 & 127, 7)) % 512
        elif op & 0xFE08 == 0xF800:  # BLD
            r[d] = r[d] & ~(1 << bit) | self.flag(T) << bit
        elif op & 0xFE08 == 0xFA00:  # BST
            self.set_flag(T, r[d] >> bit & 1)
        elif op & 0xFC08 == 0xFC00:  # SBRC, SBRS
            self.skip_if(r[d] >> bit & 1 == op >> 9 & 1)
        elif op & 0xFC07 == 0x8000:
            self.indirect(op, d, 28 if op & 8 else 30, 0)
        elif op & 0xFC00 == 0x9000 and low in (1, 2, 9, 10, 12, 13, 14):
            self.indirect(op, d, {0: 30, 2: 28, 3: 26}[low >> 2], (0, 1, -1)[low & 3])
        elif op & 0xFE0F == 0x900F:
            r[d] = self.pop()
        elif op & 0xFE0F == 0x920F:
            self.push(r[d])
        elif op & 0xFE00 == 0x9400 and low in (0, 1, 2, 3, 5, 6, 7, 10):
            self.one_operand(low, d)
        elif op & 0xFF0F == 0x9408:  # BSET, BCLR
            self.set_flag(d & 7, not op & 0x80)
        elif op in (0x9508, 0x9518):  # RET, RETI
            self.pc = (256 * self.pop() + self.pop()) % 512
            self.set_flag(INTERRUPTS, self.flag(INTERRUPTS) or op == 0x9518)
        elif op == 0x9588:
            self.sleep()
        elif op != 0:  # NOP
            raise Trap(f"unknown opcode {op:#06x} at {2 * (self.pc - 1):#x}")
