/* Part of bw_kernels.c: its loops for a Cortex-M with the DSP extension, on which compilers spill so many
 * registers that the C takes half as many instructions again. */
#pragma GCC diagnostic ignored "-Wunused-parameter"

#define NAKED __attribute__((naked))

/* (a, b) becomes (a + b, a - b). */
#define CROSS(a, b) "add " #a ", " #b "; sub " #b ", " #a ", " #b ", lsl #1\n"

/* (re, im) becomes (r1, im) rotated by (r2, r3). Spoils r1 and r12. */
#define ROTATE(re, im)                                                                                  \
    "smull r12, " #re ", r1, r2; smlal r12, " #re ", " #im ", r3; rsb r1, r1, #0\n"                     \
    "smull r12, " #im ", " #im ", r2; smlal r12, " #im ", r1, r3\n"

/* The rest of `join`, given a + b in (r2, r3), a - b in (r4, r5), c in (r6, r7) and d in (r8, r9). */
#define JOIN(at0, at1, at2, at3)                                                                        \
    CROSS(r6, r8) CROSS(r7, r9) CROSS(r2, r6) CROSS(r3, r7) CROSS(r4, r9) CROSS(r5, r8)                 \
    "strd r2, r3, " at0 "; strd r4, r8, " at1 "; strd r6, r7, " at2 "; strd r9, r5, " at3 "\n"

/* Each half of r2 keeps the least sample, and each half of r3 the greatest. */
#define EXTREMES(two) \
    "ssub16 r12, " #two ", r2; sel r2, r2, " #two "; ssub16 r12, " #two ", r3; sel r3, " #two ", r3\n"
#define FOUR_SAMPLES "ldrd r4, r5, [r0], #8\n" EXTREMES(r4) EXTREMES(r5)

NAKED int32_t bw_range(const int16_t *samples, int32_t size)
{
    __asm__("push {r4, r5, lr}; ldr r2, [r0]; mov r3, r2\n"
            "1:\n" FOUR_SAMPLES FOUR_SAMPLES FOUR_SAMPLES FOUR_SAMPLES
            "subs r1, #16; bne 1b\n"
            "ror r4, r2, #16; ror r5, r3, #16\n" EXTREMES(r4) EXTREMES(r5)
            "asr r0, r3, #16; sub r0, r0, r2, asr #16; pop {r4, r5, pc}\n");
}

/* (re, im) becomes the sum of the pairs at r0 and r1 bytes on, and their gap goes to the stack. */
#define FOLD(re, im, slot)                                                                              \
    "ldr r10, [r0]; ldr r11, [r0, r1]; add r0, r0, r1, lsr #2\n"                                        \
    "sxth r12, r10; sxtah " #re ", r12, r11; rsb r12, " #re ", r12, lsl #1\n"                           \
    "asr r10, r10, #16; add " #im ", r10, r11, asr #16; rsb r10, " #im ", r10, lsl #1\n"                \
    "strd r12, r10, [sp, #" #slot "]\n"
#define SCALE(re, im) "mla " #re ", " #re ", r10, r12; mla " #im ", " #im ", r10, r12\n"

/* The stack holds four gaps, then from 32 on: samples, size, factor, root, the scaled offset and a shift.
 * lr counts the bytes of samples done; reversed and shifted, it is the place in `bins`, which is at 92. */
NAKED void bw_first_pass_by_8(const int16_t *samples, int32_t size, int32_t factor, int32_t root, bw_pair *bins)
{
    __asm__("push {r4-r11, lr}\n"
            "ldrsh r4, [r0]; mul r4, r4, r2; negs r4, r4; lsls r4, #1; clz r5, r1; sub r5, #3\n"
            "lsls r3, #13; push {r0-r5}; sub sp, #32; mov lr, #0\n"
            "1: add r0, lr\n" FOLD(r2, r3, 0) FOLD(r6, r7, 16) FOLD(r4, r5, 8) FOLD(r8, r9, 24)
            "ldrd r10, r11, [sp, #40]; ldrd r12, r1, [sp, #48]\n"
            "rbit r0, lr; lsr r0, r0, r1; ldr r1, [sp, #92]; add r0, r1\n"
            /* The even bins, from the sums. */
            SCALE(r2, r3) SCALE(r4, r5) SCALE(r6, r7) SCALE(r8, r9) CROSS(r2, r4) CROSS(r3, r5)
            JOIN("[r0]", "[r0, #16]", "[r0, #32]", "[r0, #48]")
            /* The odd bins, from the gaps turned by 0, 90, 45 and 135 degrees. */
            "ldm sp, {r2-r9}; mul r2, r2, r10; mul r3, r3, r10; mul r12, r4, r10\n"
            "mls r4, r5, r10, r2; mla r2, r5, r10, r2; add r5, r3, r12; sub r3, r12; lsl r10, r10, #2\n"
            "mul r12, r6, r10; mla r6, r7, r10, r12; sub r7, r6, r12, lsl #1\n"
            "mul r12, r9, r10; mls r8, r8, r10, r12; sub r9, r8, r12, lsl #1\n"
            "smmul r6, r6, r11; smmul r7, r7, r11; smmul r8, r8, r11; smmul r9, r9, r11\n"
            JOIN("[r0, #8]", "[r0, #24]", "[r0, #40]", "[r0, #56]")
            "ldrd r0, r1, [sp, #32]; add lr, lr, #4; cmp lr, r1, lsr #2; bne 1b\n"
            "add sp, #56; pop {r4-r11, pc}\n");
}

/* The stack holds the bins' end, the span in bytes, three turns, the first mirrored bin or 0, and from 36 on
 * the arguments. In the inner loop, r0, r10, r11 and lr point at the four bins. */
NAKED void bw_radix4_steps(const bw_fft *fft, int32_t j, int32_t end)
{
    __asm__("push {r0-r2, r4-r11, lr}; sub sp, #28\n"
            "ldm r0, {r0-r3}; add r1, r0, r2, lsl #4; lsls r2, r3, #3; push {r1, r2}\n"
            /* Look up the turns of step r10. */
            "1: ldrd r0, r10, [sp, #36]; ldm r0, {r0-r3, r11}; mul r11, r11, r10\n"
            "sub r12, r2, r11, lsl #1; ldr r6, [r1, r12, lsl #2]; ldr r7, [r1, r11, lsl #3]; lsl r11, r11, #1\n"
            "sub r12, r11; ldr r4, [r1, r12, lsl #2]; ldr r5, [r1, r11, lsl #3]\n"
            "subs r12, r12, r11; it mi; rsbmi r12, r12, #0; ldr r8, [r1, r12, lsl #2]; it mi; rsbmi r8, r8, #0\n"
            "sub r12, r2, r12; ldr r9, [r1, r12, lsl #2]\n"
            "lsls r4, #13; lsls r5, #13; lsls r6, #13; lsls r7, #13; lsl r8, r8, #13; lsl r9, r9, #13\n"
            "add r0, r0, r10, lsl #3; subs r11, r3, r10, lsl #1; it ne; cmpne r10, #0\n"
            "ite ne; addne r11, r0, r11, lsl #3; moveq r11, #0\n"
            "add r12, sp, #8; stm r12, {r4-r9, r11}; lsls r2, r3, #3\n"
            /* The butterflies. */
            "2: add r10, r0, r2; add r11, r10, r2; add lr, r11, r2\n"
            "ldrd r1, r5, [r10]; ldrd r2, r3, [sp, #8]\n" ROTATE(r4, r5)
            "ldrd r1, r7, [r11]; ldrd r2, r3, [sp, #16]\n" ROTATE(r6, r7)
            "ldrd r1, r9, [lr]; ldrd r2, r3, [sp, #24]\n" ROTATE(r8, r9)
            "ldrd r2, r3, [r0]\n"
            "add r2, r4, r2, asr #2; sub r4, r2, r4, lsl #1; add r3, r5, r3, asr #2; sub r5, r3, r5, lsl #1\n"
            JOIN("[r0]", "[r10]", "[r11]", "[lr]")
            "ldrd r1, r2, [sp]; add r0, lr, r2; cmp r0, r1; blo 2b\n"
            /* Once more for the mirrored bin. */
            "ldr r0, [sp, #32]; cbz r0, 3f; add r12, sp, #8; ldm r12, {r3-r8}\n"
            "negs r3, r3; mov r9, r5; rsb r10, r8, #0; rsb r11, r7, #0; mov lr, #0\n"
            "stm r12, {r3, r4, r6, r9-r11, lr}; b 2b\n"
            "3: ldrd r1, r2, [sp, #40]; adds r1, #1; str r1, [sp, #40]; cmp r1, r2; bne 1b\n"
            "add sp, #48; pop {r4-r11, pc}\n");
}

/* r0 and r9 run up the bins and the table, r8 and r10 run down them, and lr counts. */
NAKED void bw_untangle_steps(const bw_fft *fft, int32_t j, int32_t end)
{
    __asm__("push {r4-r10, lr}; sub lr, r2, r1; ldm r0, {r0, r2, r3}\n"
            "add r9, r2, r1, lsl #2; subs r4, r3, r1; add r10, r2, r4, lsl #2\n"
            "add r4, r3; add r8, r0, r4, lsl #3; add r0, r0, r1, lsl #3\n"
            "1: ldrd r4, r5, [r0]; ldrd r2, r3, [r8]\n"
            "add r1, r5, r3; sub r7, r2, r4; add r4, r2; sub r5, r3\n"
            "ldr r2, [r10], #-4; ldr r3, [r9], #4; lsls r2, #13; lsls r3, #13\n" ROTATE(r6, r7)
            "add r2, r6, r4, asr #2; add r3, r7, r5, asr #2; strd r2, r3, [r0], #8\n"
            "rsb r2, r6, r4, asr #2; sub r3, r7, r5, asr #2; strd r2, r3, [r8], #-8\n"
            "subs lr, lr, #1; bne 1b; pop {r4-r10, pc}\n");
}

/* Load the bin after `at`, add the square to (r0, r1), and count down. The next call reuses `before`. */
#define SQUARE(before_re, before_im, at_re, at_im, after_re, after_im)                                  \
    "ldrd " #after_re ", " #after_im ", [r12], #8\n"                                                    \
    "add " #before_re ", " #after_re "; sub " #before_re ", " #before_re ", " #at_re ", lsl #1\n"       \
    "add " #before_im ", " #after_im "; sub " #before_im ", " #before_im ", " #at_im ", lsl #1\n"       \
    "smlal r0, r1, " #before_re ", " #before_re "; smlal r0, r1, " #before_im ", " #before_im "\n"      \
    "subs lr, lr, #1\n"

NAKED uint64_t bw_hann_power(const int32_t *bins, int32_t count)
{
    __asm__("push {r4-r7, lr}; sub r12, r0, #8; mov lr, r1; ldm r12!, {r2-r5}; movs r0, #0; movs r1, #0\n"
            "1:\n" SQUARE(r2, r3, r4, r5, r6, r7) "beq 2f\n"
            SQUARE(r4, r5, r6, r7, r2, r3) "beq 2f\n"
            SQUARE(r6, r7, r2, r3, r4, r5) "bne 1b\n"
            "2: pop {r4-r7, pc}\n");
}
