/* Source: one channel of vibration -> a record's quality and power, its ordinal patterns and its envelope.
 *
 * Samples pass through and are not kept. Their offset is filtered out, they saturate at 15 bits, and a FIR
 * Hilbert filter gives the squared envelope, below 2^29. Saturation sets no quality bit, because that would
 * silence the alarm when the vibration is at its worst. Records lie apart in time, so each starts afresh. */
#include "bw_records.h"

#define TAP_COUNT 8 /* of 31: every second one is zero, and the halves mirror each other */
#define TAP_BITS 14
#define REACH (2 * TAP_COUNT - 1)
#define HISTORY 32
#define LIMIT 16383

enum { SIZE, ORDER, DELAY, SHIFT, OFFSET_BITS, POINTS, STRIDE, STRIDE_BITS, LOG_UNIT, STOPPED_BELOW, TAPS };

/* One of the last ORDER - 1 values, and how many of those after it are smaller: a digit of a Lehmer code. */
typedef struct {
    int32_t value, smaller;
} entry;

typedef struct {
    uint64_t power, envelope_sum;
    int32_t at;                      /* samples so far */
    int32_t offset, rest, pace_bits; /* the offset moves by 2^-pace_bits of each sample; `rest` is the fraction */
    int32_t phase;                   /* which of the DELAY interleaved sequences is next */
    int32_t summed, points;
    int32_t head;
    int16_t history[2 * HISTORY]; /* held twice, so that the filter never wraps round */
} progress;

static int32_t first_pattern_at(const int32_t *p)
{
    return 2 * REACH + (p[ORDER] - 1) * p[DELAY];
}

static int32_t entry_count(const int32_t *p)
{
    return p[ORDER] ? (p[ORDER] - 1) * p[DELAY] : 0;
}

static bool taps_are_valid(const int32_t *taps)
{
    int32_t sum = 0;
    if (!bw_all_within(taps, TAP_COUNT, 0, INT16_MAX)) return false;
    for (int32_t i = 0; i < TAP_COUNT; i++) sum += taps[i];
    return sum <= INT16_MAX;
}

static bool plan(bw_node *node, const bw_stage *stage, int32_t count, bw_needs *needs)
{
    const int32_t *p = stage->parameters;
    if (count != TAPS + TAP_COUNT || node->channels != 1 || !bw_within(p[SIZE], 64, 1 << 20) ||
        (p[ORDER] && !bw_within(p[ORDER], 3, 6)) || !bw_within(p[DELAY], 1, 1 << 20) ||
        first_pattern_at(p) >= p[SIZE] || !bw_within(p[SHIFT], 0, 16) || !bw_within(p[OFFSET_BITS], 1, 16) ||
        (p[POINTS] && !bw_within(p[POINTS], 64, 4096)) || (p[POINTS] & (p[POINTS] - 1)) ||
        !bw_within(p[STRIDE_BITS], 0, 10) || !bw_within(p[STRIDE], 1, 1 << p[STRIDE_BITS]) ||
        p[POINTS] * p[STRIDE] > p[SIZE] || !bw_all_within(p + LOG_UNIT, 2, INT16_MIN, INT16_MAX) ||
        !taps_are_valid(p + TAPS)) {
        return false;
    }
    node->window_size = p[POINTS];
    needs->outputs = 2;
    needs->state_bytes = 2 * p[POINTS] + 4 * bw_pattern_count(node) + (int32_t)sizeof(progress) +
                         entry_count(p) * (int32_t)sizeof(entry);
    return true;
}

static int32_t centre(const int32_t *p, progress *self, int32_t raw)
{
    /* The pace slows as a running mean's does, which settles the offset within a few samples. */
    if (self->pace_bits < p[OFFSET_BITS] && (self->at + 1) >> self->pace_bits > 1) self->pace_bits++;
    const int32_t away = (bw_clamp(raw, BW_RAW_MIN, BW_RAW_MAX) >> p[SHIFT]) - self->offset;
    const int32_t rest = self->rest + away, move = rest >> self->pace_bits;
    self->rest = rest - move * ((int32_t)1 << self->pace_bits);
    self->offset += move;
    return bw_clamp(away - move, -LIMIT, LIMIT);
}

/* That of REACH samples ago. */
static int32_t squared_envelope(const int32_t *taps, progress *self, int32_t sample)
{
    int16_t *x = self->history + self->head;
    x[0] = x[HISTORY] = (int16_t)sample;
    self->head = (self->head - 1) & (HISTORY - 1);
    /* Written out, with x[0] the newest: a loop costs a Cortex-M0 a third more. */
    const int32_t sum = taps[0] * (x[16] - x[14]) + taps[1] * (x[18] - x[12]) + taps[2] * (x[20] - x[10]) +
                        taps[3] * (x[22] - x[8]) + taps[4] * (x[24] - x[6]) + taps[5] * (x[26] - x[4]) +
                        taps[6] * (x[28] - x[2]) + taps[7] * (x[30] - x[0]);
    const int32_t turned = bw_clamp((sum + (1 << (TAP_BITS - 1))) >> TAP_BITS, -LIMIT, LIMIT);
    return x[REACH] * x[REACH] + turned * turned;
}

/* The pattern's place among all, in dictionary order of their ranks. Of equal values the earlier ranks lower. */
static int32_t next_pattern(entry *held, int32_t order, int32_t value)
{
    int32_t code = held->smaller + (value < held->value);
    for (int32_t radix = order - 1; radix > 1; radix--, held++) {
        held->value = held[1].value;
        held->smaller = held[1].smaller + (value < held->value);
        code = code * radix + held->smaller;
    }
    held->value = value;
    held->smaller = 0;
    return code;
}

static void decimate(const int32_t *p, progress *self, int16_t *envelope, int32_t value)
{
    self->envelope_sum += (uint32_t)value;
    if (++self->summed < p[STRIDE]) return;
    envelope[self->points++] = (int16_t)bw_root((int32_t)(self->envelope_sum >> p[STRIDE_BITS]));
    self->envelope_sum = 0;
    self->summed = 0;
}

static void take(const int32_t *p, progress *self, int32_t *patterns, int16_t *envelope, const int32_t *raw,
                 int32_t end)
{
    const int32_t first = first_pattern_at(p);
    for (; self->at < end; self->at++) {
        const int32_t sample = centre(p, self, *raw++);
        self->power += (uint32_t)(sample * sample);
        if (!(p[ORDER] | p[POINTS])) continue;

        const int32_t value = squared_envelope(p + TAPS, self, sample);
        if (p[ORDER]) {
            const int32_t code = next_pattern((entry *)(self + 1) + self->phase * (p[ORDER] - 1), p[ORDER], value);
            if (self->at >= first) patterns[code]++;
            if (++self->phase == p[DELAY]) self->phase = 0;
        }
        if (self->points < p[POINTS]) decimate(p, self, envelope, value);
    }
}

static size_t feed(bw_node *node, const bw_stage *stage, const int32_t *frames, size_t count)
{
    const int32_t *p = stage->parameters;
    int32_t *patterns = bw_patterns(node);
    progress *self = (progress *)(patterns + bw_pattern_count(node));
    /* Stale entries have left by the first pattern that counts. */
    if (self->at == p[SIZE]) memset(patterns, 0, (size_t)((char *)(self + 1) - (char *)patterns));

    const size_t left = (size_t)(p[SIZE] - self->at), taken = count < left ? count : left;
    take(p, self, patterns, (int16_t *)stage->state, frames, self->at + (int32_t)taken);
    node->ready = taken == left;
    if (node->ready) {
        stage->out[1] = bw_saturate(bw_log2(self->power) + p[LOG_UNIT]);
        stage->out[0] = self->power == 0 || stage->out[1] < p[STOPPED_BELOW] ? BW_STOPPED : 0;
    }
    return taken;
}

const bw_stage_type bw_stage_records = {"records", plan, feed, NULL, NULL};
