#include "bw_names.h"

#include "bandwatch.h"
#include "fw_board.h"
#include "fw_frames.h"

enum { FLAG = 0x7e, ESCAPE = 0x7d, ESCAPE_BIT = 0x20, CRC_BYTES = 4 };

static frame_status check(const uint8_t *bytes, size_t count)
{
    if (count < FRAME_OVERHEAD) return FRAME_PENDING;
    const bool whole = count <= FRAME_OVERHEAD + FRAME_MAX_PAYLOAD &&
                       get_little_endian(bytes + FRAME_LENGTH, 2) == count - FRAME_OVERHEAD &&
                       get_little_endian(bytes + count - CRC_BYTES, CRC_BYTES) == bw_crc32(0, bytes, count - CRC_BYTES);
    return whole ? FRAME_COMPLETE : FRAME_DAMAGED;
}

frame_status frame_receive(frame_receiver *receiver, uint8_t byte)
{
    const size_t count = receiver->count;
    const uint8_t escape = receiver->escape;
    receiver->escape = byte == ESCAPE ? ESCAPE_BIT : 0;
    if (byte == FLAG) {
        receiver->count = 0;
        return check(receiver->bytes, count);
    }
    if (byte != ESCAPE && count <= sizeof receiver->bytes) {
        if (count < sizeof receiver->bytes) receiver->bytes[count] = (uint8_t)(byte ^ escape);
        receiver->count++;
    }
    return FRAME_PENDING;
}

static bool is_reserved(uint8_t byte)
{
    return (byte >= 1 && byte <= 5) || byte == '\n' || byte == '\r' || byte == ESCAPE || byte == FLAG;
}

static void send_escaped(const uint8_t *bytes, size_t count)
{
    uint8_t wire[64];
    for (size_t filled = 0; count--; bytes++) {
        if (is_reserved(*bytes)) wire[filled++] = ESCAPE;
        wire[filled++] = (uint8_t)(is_reserved(*bytes) ? *bytes ^ ESCAPE_BIT : *bytes);
        if (count == 0 || filled + 2 > sizeof wire) {
            board_write(wire, filled);
            filled = 0;
        }
    }
}

void frame_send(uint8_t type, uint8_t sequence, const uint8_t *payload, size_t length)
{
    const uint8_t flag = FLAG, header[] = {type, sequence, (uint8_t)length, (uint8_t)(length >> 8)};
    uint8_t crc[CRC_BYTES];
    put_little_endian(crc, bw_crc32(bw_crc32(0, header, sizeof header), payload, length), sizeof crc);
    board_write(&flag, 1);
    send_escaped(header, sizeof header);
    send_escaped(payload, length);
    send_escaped(crc, sizeof crc);
    board_write(&flag, 1);
}
