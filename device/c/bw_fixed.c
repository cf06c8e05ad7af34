#include "bw_fixed.h"

int32_t bw_log2(uint64_t value)
{
    if (value == 0) return 0;

    int32_t result = 14;
    for (; value >> 32; value >>= 8) result += 8;
    uint32_t mantissa = (uint32_t)value;
    for (; mantissa >> 19; mantissa >>= 4) result += 4;
    for (; mantissa >> 15; mantissa >>= 1) result++;
    for (; !(mantissa >> 14); mantissa <<= 1) result--;

    /* Squaring doubles a logarithm, which brings its next bit before the point. The ninth one rounds. */
    for (int bit = 0; bit < 9; bit++) {
        mantissa = (mantissa * mantissa) >> 14;
        const uint32_t carry = mantissa >> 15;
        mantissa >>= carry;
        result = 2 * result + (int32_t)carry;
    }
    return (result + 1) >> 1;
}
