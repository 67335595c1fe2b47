/* Read beside the usual script, which knows nothing of the stack. The Makefile sets stack_bytes. */
ASSERT(__data_load_end <= 1024, "the image does not fit the ATtiny10's 1024 bytes of flash")
ASSERT(_end - 0x800040 + stack_bytes <= 32, "data and stack do not fit the ATtiny10's 32 bytes of RAM")
