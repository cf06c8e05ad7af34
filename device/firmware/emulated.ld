/* The emulated board has room for any model; the budgets say whether a real one has. */
MEMORY {
    FLASH (rx) : ORIGIN = 0x08000000, LENGTH = 8M
    RAM (rw) : ORIGIN = 0x20000000, LENGTH = 8M
}
ENTRY(reset_handler)

SECTIONS {
    /* Two sections, so that the detector's size can be read apart from the link's and the self-test's. */
    .firmware : { KEEP(*(.vectors)) *fw_*.o(.text* .rodata*) *_self_test.o(.text* .rodata*) } > FLASH
    .detector : { *(.text* .rodata*) . = ALIGN(4); } > FLASH
    .data : { data_start = .; *(.data*) . = ALIGN(8); data_end = .; } > RAM AT > FLASH
    .bss (NOLOAD) : { *(.bss* COMMON) . = ALIGN(8); bss_end = .; } > RAM
    data_load = LOADADDR(.data);
    stack_top = ORIGIN(RAM) + LENGTH(RAM);
    /DISCARD/ : { *(.ARM.exidx* .ARM.extab*) }
}
