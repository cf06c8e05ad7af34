/* device/firmware/fw_board.h on standard input and output, so that the firmware runs under the sanitizers. */
#include <stdio.h>
#include <stdlib.h>

#include "fw_board.h"

size_t board_read(uint8_t *bytes, size_t most)
{
    const size_t count = fread(bytes, 1, most, stdin);
    if (count == 0) exit(0);
    return count;
}

void board_write(const uint8_t *bytes, size_t count)
{
    fwrite(bytes, 1, count, stdout);
}

void board_start_stopwatch(void) {}

uint32_t board_stop_stopwatch(int window_completed)
{
    return window_completed ? 70000 : 5;
}
