/* A small chip's memory, at the addresses of QEMU's MPS2 boards. */
MEMORY {
  flash (rx) : ORIGIN = 0, LENGTH = 256K
  ram (rw) : ORIGIN = 0x20000000, LENGTH = 64K
}
ENTRY(reset)

SECTIONS {
  .text : { KEEP(*(.vectors)) *(.text*) *(.rodata*) . = ALIGN(4); } > flash
  .data : { data_start = .; *(.data*) . = ALIGN(4); data_end = .; } > ram AT > flash
  .bss : { *(.bss*) *(COMMON) . = ALIGN(8); bss_end = .; } > ram
  /DISCARD/ : { *(.ARM.exidx*) *(.ARM.extab*) }
}

data_load = LOADADDR(.data);
end = bss_end; /* newlib's heap, for its files; pulseox uses none */
stack_top = ORIGIN(ram) + LENGTH(ram);
