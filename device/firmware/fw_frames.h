/* The frames of docs/protocol.md. */
#ifndef FW_FRAMES_H
#define FW_FRAMES_H

#include <stddef.h>
#include <stdint.h>

#define FRAME_MAX_PAYLOAD 1024

enum { FRAME_TYPE, FRAME_SEQUENCE, FRAME_LENGTH, FRAME_PAYLOAD = 4, FRAME_OVERHEAD = 8 };

typedef enum { FRAME_PENDING, FRAME_COMPLETE, FRAME_DAMAGED } frame_status;

/* Starts as zeros. */
typedef struct {
    uint8_t bytes[FRAME_OVERHEAD + FRAME_MAX_PAYLOAD];
    uint8_t escape;
    size_t count; /* stops one past the buffer */
} frame_receiver;

/* After FRAME_COMPLETE, `receiver->bytes` holds a checked frame until the next call. */
frame_status frame_receive(frame_receiver *receiver, uint8_t byte);

void frame_send(uint8_t type, uint8_t sequence, const uint8_t *payload, size_t length);

static inline uint32_t get_little_endian(const uint8_t *bytes, size_t width)
{
    uint32_t value = 0;
    while (width--) value = value << 8 | bytes[width];
    return value;
}

/* Returns the next place to write. */
static inline uint8_t *put_little_endian(uint8_t *bytes, uint32_t value, size_t width)
{
    for (; width--; value >>= 8) *bytes++ = (uint8_t)value;
    return bytes;
}

#endif
