/* For the emulated board. Reads a packed model and frames, each after its count; sends each window's values. */
#include "bandwatch.h"
#include "fw_board.h"

#define STAGE(name) extern const bw_stage_type bw_stage_##name;
BW_STAGES
#undef STAGE
#define STAGE(name) &bw_stage_##name,
static const bw_stage_type *const types[] = {BW_STAGES NULL};

static void read_all(void *into, size_t bytes)
{
    for (size_t done = 0; done < bytes;) done += board_read((uint8_t *)into + done, bytes - done);
}

static size_t read_words(int32_t *words)
{
    size_t count;
    read_all(&count, sizeof count);
    read_all(words, 4 * count);
    return count;
}

int main(void)
{
    static int32_t model[1 << 14], samples[1 << 18];
    static uint64_t memory[1 << 14];
    static bw_node node;

    if (bw_open(&node, model, read_words(model), types, memory, sizeof memory) != BW_OK) return 1;
    const int32_t *next = samples;
    for (size_t left = read_words(samples) / (size_t)node.channels; left;) {
        board_start_stopwatch();
        const size_t taken = bw_push(&node, next, left < 128 ? left : 128);
        board_stop_stopwatch(node.ready);
        if (node.ready) board_write((const uint8_t *)node.values, 2 * (size_t)node.value_count);
        next += taken * (size_t)node.channels;
        left -= taken;
    }
    return (int)read_words(model); /* there is no more, which switches the board off */
}
