// QEMU's mps2-an386: start-up, and the files input.bin and output.bin through semihosting.
#include "board.hpp"

#include <stddef.h>

extern "C" uint32_t data_load[], data_start[], data_end[], bss_end[], stack_top[];

namespace {

enum Call : uint32_t { kOpen = 1, kWrite = 5, kRead = 6, kExit = 0x20 };

uint32_t host(Call call, uint32_t a, uint32_t b, uint32_t c = 0) {
  const uint32_t arguments[] = {a, b, c};
  register uint32_t r0 __asm__("r0") = call;
  register const uint32_t* r1 __asm__("r1") = arguments;
  __asm__ volatile("bkpt 0xAB" : "+r"(r0) : "r"(r1) : "memory");
  return r0;
}

uint32_t address(const void* place) { return reinterpret_cast<uintptr_t>(place); }

[[noreturn]] void stop(uint32_t status) {
  for (;;) host(kExit, 0x20026, status);
}

template <size_t Size>
uint32_t open(const char (&name)[Size], uint32_t mode) {
  const uint32_t handle = host(kOpen, address(name), mode, Size - 1);
  if (handle == 0xFFFFFFFF) stop(2);
  return handle;
}

uint32_t input, output;
uint8_t pending[128];
uint32_t pending_size;

void flush() {
  if (host(kWrite, output, address(pending), pending_size) != 0) stop(2);
  pending_size = 0;
}

[[noreturn]] void fault() { stop(3); }

}  // namespace

bool Board::read(int32_t& red, int32_t& ir) {
  int32_t pair[2] = {};
  const bool whole = host(kRead, input, address(pair), sizeof pair) == 0;
  red = pair[0];
  ir = pair[1];
  return whole;
}

void Board::write(uint8_t byte) {
  pending[pending_size++] = byte;
  if (pending_size == sizeof pending) flush();
}

extern "C" [[noreturn]] void reset() {
  const uint32_t* from = data_load;
  for (uint32_t* to = data_start; address(to) < address(data_end); ++to) *to = *from++;
  for (uint32_t* to = data_end; address(to) < address(bss_end); ++to) *to = 0;
  input = open("input.bin", 1);
  output = open("output.bin", 5);
  run();
  flush();
  stop(0);
}

// The compiler may call this to clear a struct.
extern "C" void* memset(void* place, int byte, size_t size) {
  for (size_t i = 0; i < size; ++i) static_cast<uint8_t*>(place)[i] = static_cast<uint8_t>(byte);
  return place;
}

struct Vectors {
  uint32_t* stack;
  void (*handlers[3])();
};
[[gnu::section(".vectors"), gnu::used]] const Vectors vectors = {stack_top, {reset, fault, fault}};
