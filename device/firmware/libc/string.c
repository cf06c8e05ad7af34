/* The stores are volatile, or the compiler would turn each loop into a call to its own function. */
#include "string.h"

#include <stdint.h>

typedef uint32_t __attribute__((may_alias)) word;

void *memmove(void *to, const void *from, size_t count)
{
    volatile uint8_t *out = to;
    const uint8_t *in = from;
    if ((uintptr_t)to - (uintptr_t)from < count) {
        while (count--) out[count] = in[count];
        return to;
    }
    if (((uintptr_t)to | (uintptr_t)from) % 4 == 0) {
        for (; count >= 4; count -= 4, in += 4, out += 4) *(volatile word *)out = *(const word *)in;
    }
    while (count--) *out++ = *in++;
    return to;
}

void *memcpy(void *to, const void *from, size_t count) __attribute__((alias("memmove")));

void *memset(void *to, int value, size_t count)
{
    for (volatile uint8_t *out = to; count--;) *out++ = (uint8_t)value;
    return to;
}

int memcmp(const void *first, const void *second, size_t count)
{
    for (const volatile uint8_t *a = first, *b = second; count--; a++, b++) {
        if (*a != *b) return *a - *b;
    }
    return 0;
}
