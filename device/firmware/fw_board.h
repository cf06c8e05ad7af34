/* What the firmware needs of a board. To port it, replace fw_emulated.c and emulated.ld. */
#ifndef FW_BOARD_H
#define FW_BOARD_H

#include <stddef.h>
#include <stdint.h>

/* Wait for at least one byte from the UART, and return how many were read. */
size_t board_read(uint8_t *bytes, size_t most);

void board_write(const uint8_t *bytes, size_t count);

/* Called around the pipeline's work. Stopping returns the microseconds that passed, or 0 if unknown. */
void board_start_stopwatch(void);
uint32_t board_stop_stopwatch(int window_completed);

#endif
