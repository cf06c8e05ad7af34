/* Classifier: a polynomial of degree 2 in the inputs, for each score.
 *
 * Parameters: the shift, the two below for each input, then for each score its bias and its weights. Input i
 * is centred and scaled to z[i], and has a weight for z[i] * ONE and one for each z[i] * z[j] with j <= i. A
 * score is (bias + sum of weighted products / 2^15) / 2^shift. Limiting the sum of the weights' sizes, and not
 * each one, leaves them more bits. */
#include "bw_stage.h"

enum { SHIFT, SCALINGS };
enum { CENTRE, DOWN, SCALING_WORDS };

#define UP 256
#define ONE 512
#define Z_LIMIT 16383
#define WEIGHT_TOTAL 65535
#define BIAS_LIMIT (((int32_t)1 << 29) - 1)

static bool score_is_valid(const int32_t *row, int32_t words)
{
    int32_t left = WEIGHT_TOTAL;
    for (int32_t i = 1; i < words; i++) {
        if (!bw_within(row[i], -left, left)) return false;
        left -= row[i] < 0 ? -row[i] : row[i];
    }
    return bw_within(row[0], -BIAS_LIMIT, BIAS_LIMIT);
}

static bool plan(bw_node *node, const bw_stage *stage, int32_t count, bw_needs *needs)
{
    const int32_t *p = stage->parameters, inputs = stage->inputs;
    const int32_t first = SCALINGS + inputs * SCALING_WORDS, row = (inputs + 1) * (inputs + 2) / 2;
    (void)node;
    if (inputs > BW_MAX_FEATURES || count < first || (count - first) % row || !bw_within(p[SHIFT], 0, 24)) return false;
    for (int32_t i = SCALINGS; i < first; i += SCALING_WORDS) {
        if (!bw_within(p[i + CENTRE], INT16_MIN, INT16_MAX) || !bw_within(p[i + DOWN], 0, 24)) return false;
    }
    for (int32_t i = first; i < count; i += row) {
        if (!score_is_valid(p + i, row)) return false;
    }
    needs->outputs = (count - first) / row;
    needs->scratch_bytes = 4 * inputs;
    return true;
}

static void step(bw_node *node, const bw_stage *stage)
{
    const int32_t *next = stage->parameters + SCALINGS;
    int32_t *z = (int32_t *)node->scratch;

    for (int32_t i = 0; i < stage->inputs; i++, next += SCALING_WORDS) {
        z[i] = bw_clamp(((stage->in[i] - next[CENTRE]) * UP) >> next[DOWN], -Z_LIMIT, Z_LIMIT);
    }
    for (int32_t score = 0; score < stage->outputs; score++) {
        int32_t sum = *next++;
        for (int32_t i = 0; i < stage->inputs; i++) {
            int32_t slope = *next++ * ONE;
            for (int32_t j = 0; j <= i; j++) slope += *next++ * z[j];
            sum += z[i] < 0 ? bw_scale(-slope, -z[i]) : bw_scale(slope, z[i]);
        }
        stage->out[score] = bw_saturate(sum >> stage->parameters[SHIFT]);
    }
}

const bw_stage_type bw_stage_quadratic = {"quadratic", plan, NULL, step, NULL};
