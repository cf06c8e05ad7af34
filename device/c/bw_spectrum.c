#include "bw_spectrum.h"

#define ONE (1 << 17)

/* Cortex-M0 has no 64-bit product. Both forms give the same bits. */
#if defined(__ARM_ARCH_6M__) && !defined(BW_NARROW_MULTIPLY)
#define BW_NARROW_MULTIPLY
#endif

typedef struct {
    int32_t re, im;
} pair;

/* (x * a + y * b) / 2^19, for |(x, y)| < 2^25 and |(a, b)| about 2^17. */
static inline int32_t dot(int32_t x, int32_t a, int32_t y, int32_t b)
{
#ifdef BW_NARROW_MULTIPLY
    return ((x >> 12) * a + (y >> 12) * b + (((x & 0xfff) * a + (y & 0xfff) * b) >> 12)) >> 7;
#else
    return (int32_t)(((int64_t)x * (a * 8192) + (int64_t)y * (b * 8192)) >> 32);
#endif
}

/* A quarter of (re, im) turned clockwise by the angle whose cosine and sine are `turn`. */
static inline pair rotate(int32_t re, int32_t im, pair turn)
{
    const pair result = {dot(re, turn.re, im, turn.im), dot(im, turn.re, re, -turn.im)};
    return result;
}

/* Cosine and sine of `index` steps, below three quarters of a turn. */
static inline pair twiddle(const int32_t *sine, int32_t quarter, int32_t index)
{
    pair turn;
    if (index <= quarter) {
        turn.re = sine[quarter - index];
        turn.im = sine[index];
    } else if (index <= 2 * quarter) {
        turn.re = -sine[index - quarter];
        turn.im = sine[2 * quarter - index];
    } else {
        turn.re = -sine[3 * quarter - index];
        turn.im = -sine[index - 2 * quarter];
    }
    return turn;
}

bool bw_sine_is_valid(const int32_t *sine, int32_t size)
{
    const int32_t quarter = size / 4;
    for (int32_t i = 0; i <= quarter; i++) {
        if (sine[i] < 0 || sine[i] > ONE) return false;
    }
    for (int32_t i = 0; i <= quarter; i++) {
        const int32_t s = sine[i] >> 3, c = sine[quarter - i] >> 3;
        if (s * s + c * c > (1 << 28) + (1 << 14)) return false;
    }
    return sine[0] == 0 && sine[quarter] == ONE;
}

/* Even and odd samples become one complex signal, in bit-reversed order, centred and scaled by 2^gain.
 * With `merge`, neighbours also become two-point transforms, which leaves a power of four to do. */
static int32_t gather(const int16_t *samples, int32_t size, bool merge, int32_t *work)
{
    int32_t low = samples[0], high = samples[0], gain = 24;
    for (int32_t i = 1; i < size; i++) {
        if (samples[i] < low) low = samples[i];
        if (samples[i] > high) high = samples[i];
    }
    const int32_t middle = (low + high) >> 1;
    for (int32_t spread = high - middle; spread; spread >>= 1) gain--;

    const int32_t half = size >> 1, factor = (int32_t)1 << (merge ? gain - 1 : gain);
    int32_t reversed = 0;
    for (int32_t *out = work; out < work + size; out += 4) {
        const int16_t *a = samples + reversed, *b = a + half;
        const int32_t ar = a[0] - middle, ai = a[1] - middle, br = b[0] - middle, bi = b[1] - middle;
        out[0] = (merge ? ar + br : ar) * factor;
        out[1] = (merge ? ai + bi : ai) * factor;
        out[2] = (merge ? ar - br : br) * factor;
        out[3] = (merge ? ai - bi : bi) * factor;
        int32_t bit = half >> 1;
        for (; reversed & bit; bit >>= 1) reversed ^= bit;
        reversed |= bit;
    }
    return gain;
}

/* Join each four transforms of `span` words into one. */
static void radix4_pass(int32_t *work, int32_t size, int32_t span, const int32_t *sine)
{
    const int32_t quarter = size >> 2, step = size / (2 * span);
    for (int32_t bin = 0, angle = 0; bin < span; bin += 2, angle += step) {
        const pair once = twiddle(sine, quarter, angle), twice = twiddle(sine, quarter, 2 * angle),
                   thrice = twiddle(sine, quarter, 3 * angle);
        for (int32_t i = bin; i < size; i += 4 * span) {
            int32_t *p0 = work + i, *p1 = p0 + span, *p2 = p1 + span, *p3 = p2 + span;
            const pair a = {p0[0] >> 2, p0[1] >> 2}, b = rotate(p1[0], p1[1], twice),
                       c = rotate(p2[0], p2[1], once), d = rotate(p3[0], p3[1], thrice);
            p0[0] = (a.re + b.re) + (c.re + d.re);
            p0[1] = (a.im + b.im) + (c.im + d.im);
            p1[0] = (a.re - b.re) + (c.im - d.im);
            p1[1] = (a.im - b.im) - (c.re - d.re);
            p2[0] = (a.re + b.re) - (c.re + d.re);
            p2[1] = (a.im + b.im) - (c.im + d.im);
            p3[0] = (a.re - b.re) - (c.im - d.im);
            p3[1] = (a.im - b.im) + (c.re - d.re);
        }
    }
}

/* Separate the even and the odd samples' transforms, and join them into the real signal's. */
static void untangle(int32_t *work, int32_t size, const int32_t *sine)
{
    const int32_t quarter = size >> 2;
    work[size] = (work[0] - work[1]) >> 1;
    work[size + 1] = work[0] = work[1] = 0;
    for (int32_t bin = 1; bin <= quarter; bin++) {
        int32_t *a = work + 2 * bin, *b = work + size - 2 * bin;
        const pair turn = {sine[quarter - bin], sine[bin]};
        const pair even = {(a[0] + b[0]) >> 2, (a[1] - b[1]) >> 2}, odd = rotate(a[1] + b[1], b[0] - a[0], turn);
        a[0] = even.re + odd.re;
        a[1] = even.im + odd.im;
        b[0] = even.re - odd.re;
        b[1] = odd.im - even.im;
    }
}

int32_t bw_spectrum(const int16_t *samples, int32_t size, const int32_t *sine, int32_t *spectrum)
{
    const bool merge = (size & 0x5555) != 0; /* size / 2 is not a power of four */
    const int32_t gain = gather(samples, size, merge, spectrum);
    for (int32_t span = merge ? 4 : 2; span < size; span *= 4) radix4_pass(spectrum, size, span, sine);
    untangle(spectrum, size, sine);
    return gain;
}

uint64_t bw_power(const int32_t *spectrum, int32_t first, int32_t end)
{
    int64_t sum = 0;
    for (int32_t i = 2 * first; i < 2 * end; i++) {
        const int32_t hann = 2 * spectrum[i] - spectrum[i - 2] - spectrum[i + 2];
        sum += (int64_t)hann * hann;
    }
    return (uint64_t)sum;
}
