/* open_models MODELS SAMPLES: a line for each model in a file of (bytes, model) pairs.
 *
 * The line is "refused", "large", or the CRC of the first windows' values. Exact allocations let the
 * sanitizers see. */
#include <stdio.h>
#include <stdlib.h>

#include "bandwatch.h"

#define STAGE(name) extern const bw_stage_type bw_stage_##name;
BW_STAGES
#undef STAGE
#define STAGE(name) &bw_stage_##name,
static const bw_stage_type *const types[] = {BW_STAGES NULL};

enum { SAMPLE_WORDS = 1100, WINDOWS = 3, MOST_BYTES = 40000 };

static void try_model(const int32_t *model, size_t words, const int32_t *samples)
{
    bw_node node;
    const bw_status status = bw_open(&node, model, words, types, NULL, 0);
    const size_t bytes = node.memory_bytes;
    if (status != BW_NO_MEMORY || bytes > MOST_BYTES) {
        puts(status == BW_NO_MEMORY ? "large" : "refused");
        return;
    }
    uint64_t *memory = malloc(bytes);
    if (bw_open(&node, model, words, types, memory, bytes) != BW_OK) abort();
    const size_t channels = (size_t)node.channels, frames = SAMPLE_WORDS / channels;
    uint32_t crc = 0;
    for (size_t at = 0, windows = 0; at < frames && windows < WINDOWS; windows += node.ready) {
        at += bw_push(&node, samples + at * channels, frames - at);
        if (node.ready) crc = bw_crc32(crc, node.values, 2 * (size_t)node.value_count);
    }
    bw_reset(&node);
    printf("%lu\n", (unsigned long)crc);
    free(memory);
}

int main(int argc, char **argv)
{
    static int32_t samples[SAMPLE_WORDS];
    if (argc != 3) return 2;
    FILE *models = fopen(argv[1], "rb"), *signal = fopen(argv[2], "rb");
    if (fread(samples, 4, SAMPLE_WORDS, signal) != SAMPLE_WORDS) return 2;
    for (uint32_t bytes; fread(&bytes, 4, 1, models) == 1;) {
        int32_t *model = malloc(bytes);
        if (fread(model, 1, bytes, models) != bytes) abort();
        try_model(model, bytes / 4, samples);
        free(model);
    }
    fclose(models);
    fclose(signal);
    return 0;
}
