/* Smoothing, threshold and persistence for each health index. A record of bad quality changes nothing.
 *
 * Outputs every smoothed index, then every threshold, every run's length, and every alarm.
 *
 * Parameters: the six below, then three for each index. With LEARN, the means and thresholds given there are
 * ignored, and come from the first LEARN good records, of which the first SETTLE are passed over. MEMORY and
 * SPREAD have 15 fraction bits, and SIGMAS has 4. */
#include "bw_learned.h"
#include "bw_records.h"

#define LEVEL_BITS 8
#define CAP_MARGINS 3
#define MAX_DEVIATION 23170 /* its square stays below 2^29 */

enum { LEARN, SETTLE, MEMORY, SPREAD, SIGMAS, PERSISTENCE, INDICES };
enum { LEAST_MARGIN, MEAN, THRESHOLD, INDEX_WORDS };

/* The sum of n values is exactly n * whole + rest, yet neither word grows with n. */
typedef struct {
    int32_t whole, rest;
} average;

typedef struct {
    average mean, variance;
} tally;

typedef struct {
    tally raw, smoothed;
    int32_t level, mean, threshold;
} lesson;

typedef struct {
    int32_t excess; /* of the smoothed index over the healthy mean, where it starts */
    int32_t run;
} watcher;

/* The state is a watcher for each index; with LEARN, then the count of records seen and a lesson for each. */
static int32_t *records_seen(const bw_stage *stage)
{
    return (int32_t *)((watcher *)stage->state + stage->inputs);
}

static bool plan(bw_node *node, const bw_stage *stage, int32_t count, bw_needs *needs)
{
    const int32_t *p = stage->parameters, *index = p + INDICES, inputs = stage->inputs;
    (void)node;
    if (!bw_within(inputs, 1, BW_MAX_FEATURES) || count != INDICES + inputs * INDEX_WORDS) return false;
    for (int32_t i = 0; i < inputs; i++, index += INDEX_WORDS) {
        if (!bw_all_within(index, INDEX_WORDS, INT16_MIN, INT16_MAX) || index[LEAST_MARGIN] < 0 ||
            index[THRESHOLD] < index[MEAN]) {
            return false;
        }
    }
    needs->outputs = 4 * inputs;
    needs->state_bytes = inputs * (int32_t)sizeof(watcher) + (p[LEARN] ? 4 + inputs * (int32_t)sizeof(lesson) : 0);
    return bw_all_within(p, INDICES, 0, INT16_MAX) && p[LEARN] <= BW_MAX_SPAN &&
           (p[LEARN] == 0 || p[SETTLE] < p[LEARN]) && p[SIGMAS] <= 1600 && p[PERSISTENCE] > 0;
}

static int32_t smooth(const int32_t *p, int32_t *level, int32_t value)
{
    const int32_t fine = value * (1 << LEVEL_BITS);
    *level = fine + bw_scale(*level - fine, p[MEMORY]);
    return (*level + (1 << (LEVEL_BITS - 1))) >> LEVEL_BITS;
}

static void add_to_average(average *self, int32_t value, int32_t count)
{
    const int32_t rest = self->rest + value - self->whole, move = bw_floor_divide(rest, count);
    self->whole += move;
    self->rest = rest - move * count;
}

/* Welford's update. `value` is the `count`th. */
static void add_to_tally(tally *self, int32_t value, int32_t count)
{
    const int32_t before = bw_clamp(value - self->mean.whole, -MAX_DEVIATION, MAX_DEVIATION);
    add_to_average(&self->mean, value, count);
    const int32_t after = bw_clamp(value - self->mean.whole, -MAX_DEVIATION, MAX_DEVIATION);
    add_to_average(&self->variance, before * after, count);
}

/* The standard deviation, with 4 fraction bits. */
static int32_t deviation(const tally *self, int32_t count)
{
    const average *variance = &self->variance;
    return variance->whole >> 21 ? 16 * bw_root(variance->whole)
                                 : bw_root(256 * variance->whole + 256 * variance->rest / count);
}

static void learn(const int32_t *p, lesson *self, int32_t value, int32_t count, int32_t least_margin)
{
    if (count == 1) self->level = value * (1 << LEVEL_BITS);
    add_to_tally(&self->raw, value, count);
    add_to_tally(&self->smoothed, smooth(p, &self->level, value), count);

    /* A few smoothed values understate their spread, so it is at least what independent records would give. */
    const int32_t expected = bw_scale(deviation(&self->raw, count), p[SPREAD]);
    const int32_t spread = bw_clamp(deviation(&self->smoothed, count), expected, INT32_MAX);
    self->mean = self->raw.mean.whole + (2 * self->raw.mean.rest >= count);
    self->threshold = bw_saturate(self->mean + bw_clamp((spread * p[SIGMAS] + 128) >> 8, least_margin, INT32_MAX));
}

/* `out` is the index's first output, and its others lie `apart` from one to the next. */
static void watch(const int32_t *p, watcher *self, int32_t value, int32_t mean, int32_t threshold, int16_t *out,
                  int32_t apart)
{
    /* A wild record is remembered as the cap, or its echo alone could last for a whole run. */
    const int32_t cap = CAP_MARGINS * (threshold - mean), wild = value - mean > cap;
    const int32_t smoothed = mean + smooth(p, &self->excess, wild ? cap : value - mean);
    out[0] = bw_saturate(wild ? value : smoothed);
    self->run = out[0] > threshold ? bw_clamp(self->run + 1, 0, INT16_MAX + 1) : 0;
    out[3 * apart] = self->run == p[PERSISTENCE];
}

static void step(bw_node *node, const bw_stage *stage)
{
    const int32_t *p = stage->parameters, *index = p + INDICES, inputs = stage->inputs;
    watcher *watchers = (watcher *)stage->state;
    int32_t *seen = records_seen(stage);
    lesson *lessons = p[LEARN] ? (lesson *)(seen + 1) : NULL;
    const bool good = bw_signal_is_good(node), learning = lessons && *seen < p[LEARN];

    if (learning && good) ++*seen;
    for (int32_t i = 0; i < inputs; i++, index += INDEX_WORDS) {
        int16_t *out = stage->out + i;
        const int32_t threshold = learning ? INT16_MAX : lessons ? lessons[i].threshold : index[THRESHOLD];
        out[0] = stage->in[i];
        out[inputs] = (int16_t)threshold;
        out[3 * inputs] = 0;
        if (good && !learning) {
            watch(p, &watchers[i], stage->in[i], lessons ? lessons[i].mean : index[MEAN], threshold, out, inputs);
        } else if (good && *seen > p[SETTLE]) {
            learn(p, &lessons[i], stage->in[i], *seen - p[SETTLE], index[LEAST_MARGIN]);
        }
        out[2 * inputs] = bw_saturate(watchers[i].run);
    }
}

static void reset(bw_node *node, const bw_stage *stage)
{
    (void)node;
    memset(stage->state, 0, (size_t)stage->inputs * sizeof(watcher));
}

const bw_stage_type bw_stage_watch = {"watch", plan, NULL, step, reset};
