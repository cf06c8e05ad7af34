/* The emulated board: start-up code, a UART with DMA, and a stopwatch that counts instructions.
 * host/bandwatch/board/cortex/machine.py is the other side of the registers. */
#include <string.h>

#include "fw_board.h"

typedef struct {
    uint32_t address, count; /* of the next transfer */
    uint32_t receive;        /* reading it waits for bytes, and gives their number */
    uint32_t send;           /* writing it sends */
    uint32_t start, stop;
} registers;

#define IO ((volatile registers *)0x40000000)

/* The transfers touch memory behind the compiler's back. */
#define BARRIER() __asm__ volatile("" ::: "memory")

size_t board_read(uint8_t *bytes, size_t most)
{
    IO->address = (uint32_t)(uintptr_t)bytes;
    IO->count = most;
    const size_t count = IO->receive;
    BARRIER();
    return count;
}

void board_write(const uint8_t *bytes, size_t count)
{
    BARRIER();
    IO->address = (uint32_t)(uintptr_t)bytes;
    IO->count = count;
    IO->send = 1;
}

void board_start_stopwatch(void)
{
    IO->start = 1;
}

uint32_t board_stop_stopwatch(int window_completed)
{
    IO->stop = (uint32_t)window_completed;
    return 0; /* an emulator knows instructions, not time */
}

extern char data_load[], data_start[], data_end[], bss_end[], stack_top[];
int main(void);

void reset_handler(void)
{
    memcpy(data_start, data_load, (size_t)(data_end - data_start));
    memset(data_end, 0, (size_t)(bss_end - data_end));
    main();
    __builtin_trap();
}

__attribute__((section(".vectors"), used)) static const struct {
    char *stack;
    void (*reset)(void);
} vectors = {stack_top, reset_handler};
