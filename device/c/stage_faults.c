/* Front end: how far each fault's first three harmonics stand out of the envelope's spectrum, as 256 log2.
 *
 * Each harmonic's power is taken over the geometric mean of the bins around it, which other lines hardly move.
 * The three slip together, and the slip that gives the highest mean counts. So one harmonic shared with the
 * shaft or another fault weighs only a third.
 *
 * Parameters: the number of faults, the first and last bin that each one's third harmonic may lie in, then
 * the sine table. */
#include "bw_spectrum.h"
#include "bw_stage.h"

#define HARMONICS 3
#define MAX_FAULTS 16
#define LEAST_REACH 6

enum { FAULT_COUNT, FAULTS };
enum { FIRST_BIN, LAST_BIN, FAULT_WORDS };

static bool plan(bw_node *node, const bw_stage *stage, int32_t count, bw_needs *needs)
{
    const int32_t *p = stage->parameters, *fault = p + FAULTS, size = node->window_size;
    if (size == 0 || count < FAULTS || !bw_within(p[FAULT_COUNT], 1, MAX_FAULTS) ||
        count != FAULTS + p[FAULT_COUNT] * FAULT_WORDS + BW_SINE_WORDS(size)) {
        return false;
    }
    for (int32_t i = 0; i < p[FAULT_COUNT]; i++, fault += FAULT_WORDS) {
        if (fault[FIRST_BIN] < HARMONICS || !bw_within(fault[LAST_BIN], fault[FIRST_BIN], size / 2 - 1)) return false;
    }
    needs->outputs = p[FAULT_COUNT];
    needs->scratch_bytes = BW_SPECTRUM_BYTES(size);
    return bw_sine_is_valid(fault, size);
}

static int32_t level(const int32_t *spectrum, int32_t bin)
{
    return bw_log2(bw_power(spectrum, bin, bin + 1));
}

static int32_t bin_of(int32_t harmonic, int32_t highest_bin)
{
    return (highest_bin * harmonic + 1) / HARMONICS;
}

static int32_t background(const int32_t *spectrum, int32_t size, int32_t centre)
{
    const int32_t reach = bw_clamp(centre >> 3, LEAST_REACH, size);
    const int32_t first = bw_clamp(centre - reach, 1, size), end = bw_clamp(centre + reach + 1, 1, size / 2);
    int32_t sum = 0;
    for (int32_t bin = first; bin < end; bin++) sum += level(spectrum, bin);
    return sum / (end - first);
}

static int32_t prominence(const int32_t *spectrum, int32_t size, int32_t first, int32_t last)
{
    int32_t best = 0;
    for (int32_t bin = first; bin <= last; bin++) {
        int32_t sum = 0;
        for (int32_t harmonic = 1; harmonic <= HARMONICS; harmonic++) sum += level(spectrum, bin_of(harmonic, bin));
        if (sum > best) best = sum;
    }
    for (int32_t harmonic = 1; harmonic <= HARMONICS; harmonic++) {
        best -= background(spectrum, size, bin_of(harmonic, (first + last) >> 1));
    }
    return bw_floor_divide(best, HARMONICS);
}

static void step(bw_node *node, const bw_stage *stage)
{
    const int32_t *fault = stage->parameters + FAULTS, size = node->window_size;
    int32_t *spectrum = (int32_t *)node->scratch;
    bw_spectrum(bw_window(node, 0), size, fault + stage->outputs * FAULT_WORDS, spectrum);
    for (int32_t i = 0; i < stage->outputs; i++, fault += FAULT_WORDS) {
        stage->out[i] = bw_saturate(prominence(spectrum, size, fault[FIRST_BIN], fault[LAST_BIN]));
    }
}

const bw_stage_type bw_stage_faults = {"faults", plan, NULL, step, NULL};
