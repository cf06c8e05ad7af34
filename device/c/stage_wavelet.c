/* Front end: the energies of a window's prediction error and of its two-level wavelet decomposition.
 *
 * Parameters: LOG_UNIT, then the two below for each feature. The parts are the error, the first details, the
 * second details and the approximation. Each has two kinds, as 256 log2: the mean of its squares, and their
 * geometric mean. The wavelet is Daubechies' of four taps, and no filter reaches past the window's ends. */
#include "bw_predictor.h"
#include "bw_series.h"
#include "bw_stage.h"

enum { LOG_UNIT, FEATURES };
enum { CHANNEL, KIND, FEATURE_WORDS };

#define KINDS 8
#define ERROR_BITS 13 /* each wavelet level can add three quarters of a bit */

static bool plan(bw_node *node, const bw_stage *stage, int32_t count, bw_needs *needs)
{
    const int32_t *p = stage->parameters;
    if (node->window_size == 0 || count % FEATURE_WORDS != FEATURES || !bw_within(p[LOG_UNIT], INT16_MIN, INT16_MAX)) {
        return false;
    }
    for (int32_t i = FEATURES; i < count; i += FEATURE_WORDS) {
        if (!bw_within(p[i + CHANNEL], 0, node->channels - 1) || !bw_within(p[i + KIND], 0, KINDS - 1)) return false;
    }
    needs->outputs = count / FEATURE_WORDS;
    needs->scratch_bytes = 8 * node->window_size;
    return true;
}

/* 256 log2(|value|), within 3; 0 for 0. It runs on every sample, so it has no loop, unlike bw_log2. */
static int16_t rough_log2(int16_t value)
{
    int16_t m = (int16_t)(value < 0 ? -value : value), log = 14 * 256;
    m = m < 1 ? 1 : m;
    log = (int16_t)(log - (m < 1 << 7 ? 8 * 256 : 0));
    m = (int16_t)(m < 1 << 7 ? m << 8 : m);
    log = (int16_t)(log - (m < 1 << 11 ? 4 * 256 : 0));
    m = (int16_t)(m < 1 << 11 ? m << 4 : m);
    log = (int16_t)(log - (m < 1 << 13 ? 2 * 256 : 0));
    m = (int16_t)(m < 1 << 13 ? m << 2 : m);
    log = (int16_t)(log - (m < 1 << 14 ? 256 : 0));
    m = (int16_t)(m < 1 << 14 ? m << 1 : m);
    const int16_t part = (m >> 6) & 255;
    return (int16_t)(log + part + (((int16_t)(part * (256 - part)) * 93) >> 16));
}

static void measure(const int16_t *part, int32_t count, int32_t *levels)
{
    uint64_t energy = 0;
    int32_t logs = 0;
    for (int32_t i = 0; i < count; i++) energy += (uint32_t)(part[i] * part[i]);
    for (int32_t i = 0; i < count; i++) logs += rough_log2(part[i]);
    levels[0] = bw_log2(energy) - bw_log2((uint64_t)count);
    levels[1] = (2 * logs + count / 2) / count;
}

/* Replace `series` by its prediction error, which is BW_ORDER samples shorter, and return the gain. */
static int32_t whiten(int16_t *series, int32_t size, int32_t *work)
{
    int16_t taps[BW_ORDER + 1];
    const int32_t gain = bw_fit_predictor(series, size, series + size, taps), count = size - BW_ORDER;
    int32_t reach = 0, down = 0;
    for (int32_t i = 0; i < count; i++) work[i] = bw_dot(taps, series + i, BW_ORDER + 1);
    for (int32_t i = 0; i < count; i++) reach |= work[i] < 0 ? -work[i] : work[i];
    while (reach >> down >> ERROR_BITS) down++;
    for (int32_t i = 0; i < count; i++) series[i] = (int16_t)((work[i] + ((1 << down) >> 1)) >> down);
    return gain - down;
}

/* One wavelet level. Returns the length of each half. */
static int32_t split(const int16_t *x, int32_t count, int16_t *smooth, int16_t *details)
{
    const int32_t half = count / 2 - 1;
    for (int32_t i = 0; i < half; i++, x += 2) {
        smooth[i] = (int16_t)((15826 * x[0] + 27411 * x[1] + 7345 * x[2] - 4240 * x[3] + 16384) >> 15);
        details[i] = (int16_t)((-4240 * x[0] - 7345 * x[1] + 27411 * x[2] - 15826 * x[3] + 16384) >> 15);
    }
    return half;
}

/* Fill `levels` with every kind, and return the gain that they carry. */
static int32_t analyse(const bw_node *node, int32_t channel, int32_t *levels)
{
    const int32_t size = node->window_size;
    int32_t *work = (int32_t *)node->scratch;
    int16_t *series = (int16_t *)(work + size), *smooth = series + size, *details = smooth + size / 2;

    int32_t gain = bw_centre(bw_window(node, channel), size, series), count = size - BW_ORDER;
    gain += whiten(series, size, work);
    measure(series, count, levels);
    count = split(series, count, smooth, details);
    measure(details, count, levels + 2);
    count = split(smooth, count, series, details);
    measure(details, count, levels + 4);
    measure(series, count, levels + 6);
    return gain;
}

static void step(bw_node *node, const bw_stage *stage)
{
    for (int32_t channel = 0; channel < node->channels; channel++) {
        const int32_t *feature = stage->parameters + FEATURES;
        int32_t levels[KINDS], gain = 0;
        bool analysed = false;
        for (int32_t i = 0; i < stage->outputs; i++, feature += FEATURE_WORDS) {
            if (feature[CHANNEL] != channel) continue;
            if (!analysed) gain = analyse(node, channel, levels);
            analysed = true;
            stage->out[i] = bw_saturate(levels[feature[KIND]] - 512 * gain + stage->parameters[LOG_UNIT]);
        }
    }
}

const bw_stage_type bw_stage_wavelet = {"wavelet", plan, NULL, step, NULL};
