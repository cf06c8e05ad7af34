/* Front end: the Jensen-Shannon divergence of a record's ordinal patterns from a healthy reference.
 *
 * With shares p and q of a pattern, and d = |p - q| / (p + q), the divergence is the sum of |p - q| d h(d) / 2,
 * where h rises gently from 1/2 to ln 2. Unlike a difference of entropies, that keeps its precision when the
 * two are close. The output is in nats with OUTPUT_BITS fraction bits.
 *
 * Parameters: the two below, h at 33 points with 15 fraction bits, then the reference, with 24. With LEARN the
 * reference is left out, and becomes the mean of the first LEARN good records; each of those is compared
 * with the ones before it. */
#include "bw_records.h"

#define CURVE_POINTS 33
#define SHARE_BITS 24

enum { LEARN, OUTPUT_BITS, CURVE, REFERENCE = CURVE + CURVE_POINTS };

static bool reference_is_valid(const int32_t *shares, int32_t count)
{
    for (int32_t i = 0, room = (int32_t)2 << SHARE_BITS; i < count; room -= shares[i++]) {
        if (!bw_within(shares[i], 0, room)) return false;
    }
    return true;
}

static bool plan(bw_node *node, const bw_stage *stage, int32_t count, bw_needs *needs)
{
    const int32_t *p = stage->parameters, patterns = bw_pattern_count(node);
    if (patterns == 0 || count < REFERENCE || count != REFERENCE + (p[LEARN] ? 0 : patterns)) return false;
    needs->outputs = 1;
    needs->state_bytes = p[LEARN] ? 4 * (1 + patterns) : 0;
    return bw_within(p[LEARN], 0, BW_MAX_SPAN) && bw_within(p[OUTPUT_BITS], 0, 28) &&
           bw_all_within(p + CURVE, CURVE_POINTS, 0, 23170) && reference_is_valid(p + REFERENCE, count - REFERENCE);
}

/* part * 2^bits / whole, for 0 <= part <= whole < 2^29. */
static int32_t fraction(int32_t part, int32_t whole, int32_t bits)
{
    int32_t result = 0;
    for (; bits >= 0; bits--, part *= 2) {
        result *= 2;
        if (part >= whole) {
            part -= whole;
            result++;
        }
    }
    return result;
}

/* One pattern's part of the divergence, with 29 fraction bits. */
static int32_t term(const int32_t *curve, int32_t p, int32_t q)
{
    if (p == q) return 0;
    const int32_t gap = p > q ? p - q : q - p, d = bw_clamp(fraction(gap, p + q, 15), 0, INT16_MAX);
    const int32_t *near = curve + (d >> 10), h = near[0] + (((near[1] - near[0]) * (d & 1023)) >> 10);
    return bw_scale(16 * gap, (d * h + (1 << 14)) >> 15);
}

static void step(bw_node *node, const bw_stage *stage)
{
    const int32_t *p = stage->parameters, *counts = bw_patterns(node), patterns = bw_pattern_count(node);
    int32_t *seen = (int32_t *)stage->state, *learned = p[LEARN] ? seen + 1 : NULL;
    const int32_t *reference = learned ? learned : p + REFERENCE;
    const bool blank = learned && *seen == 0, learning = learned && *seen < p[LEARN] && bw_signal_is_good(node);
    int32_t total = 0, sum = 0;

    for (int32_t i = 0; i < patterns; i++) total += counts[i];
    if (learning) ++*seen;
    for (int32_t i = 0; i < patterns; i++) {
        const int32_t share = fraction(counts[i], total, SHARE_BITS);
        sum += term(p + CURVE, share, reference[i]);
        if (learning) learned[i] += bw_floor_divide(share - learned[i] + (*seen >> 1), *seen);
    }
    stage->out[0] = blank ? 0 : bw_saturate(((sum >> (28 - p[OUTPUT_BITS])) + 1) >> 1);
}

/* All of its state is learned. */
static void reset(bw_node *node, const bw_stage *stage)
{
    (void)node;
    (void)stage;
}

const bw_stage_type bw_stage_osd = {"osd", plan, NULL, step, reset};
