/* The MAX32664's sizes, at the addresses of QEMU's mps2-an386. An image that is too large fails. */
MEMORY {
  flash (rx) : ORIGIN = 0, LENGTH = 256K
  ram (rw) : ORIGIN = 0x20000000, LENGTH = 96K
}
ENTRY(reset)

SECTIONS {
  .text : { KEEP(*(.vectors)) *(.text*) *(.rodata*) . = ALIGN(4); } > flash
  .data : { data_start = .; *(.data*) . = ALIGN(4); data_end = .; } > ram AT > flash
  .bss : { *(.bss*) *(COMMON) . = ALIGN(4); bss_end = .; } > ram
  /DISCARD/ : { *(.ARM.exidx*) }
}

data_load = LOADADDR(.data);
stack_top = ORIGIN(ram) + LENGTH(ram);
ASSERT(bss_end + 2K <= stack_top, "there is no room for 2 kB of stack")
