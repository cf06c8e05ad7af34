/* Part of bw_kernels.c: `butterflies` for a Cortex-M0, whose eight low registers compilers use poorly. */
#pragma GCC diagnostic ignored "-Wunused-parameter"

/* (r2, r3) becomes the next bin, (x, y), rotated by (c, s). As in `dot`, the low 12 bits are multiplied apart.
 * With k = c (x + y), the products are k + y (s - c) and k - x (s + c), which takes no copy of x or y. */
#define ROTATE_NEXT(bin, turn)                                                                          \
    "add r8, r9; mov r1, r8; ldr r0, [r1, #" #bin "]; ldr r1, [r1, #" #bin " + 4]\n"                    \
    "mov r3, r12; ldr r2, [r3, #" #turn "]; ldr r3, [r3, #" #turn " + 4]; subs r4, r3, r2; adds r3, r2\n" \
    "asrs r5, r0, #12; asrs r6, r1, #12; lsls r0, #20; lsrs r0, #20; lsls r1, #20; lsrs r1, #20\n"      \
    "adds r7, r0, r1; muls r7, r2; muls r1, r4; muls r0, r3\n"                                          \
    "adds r1, r7; subs r0, r7, r0; asrs r1, #12; asrs r0, #12\n"                                        \
    "adds r7, r5, r6; muls r7, r2; muls r6, r4; muls r5, r3\n"                                          \
    "adds r1, r7; adds r1, r6; adds r0, r7; subs r0, r5; asrs r2, r1, #7; asrs r3, r0, #7\n"

/* lr is `first` and r8 walks from it. r9 is the span less one bin, in bytes; r10 the end; r12 the turns. */
__attribute__((naked, used)) static void butterflies(bw_pair *first, int32_t groups, int32_t span,
                                                     const bw_pair *turns)
{
    __asm__(".syntax unified\n"
            "push {r4-r7, lr}; mov r4, r8; mov r5, r9; mov r6, r10; push {r4-r6}\n"
            "muls r1, r2; lsls r1, #5; adds r1, r0; mov r10, r1; lsls r2, #3; subs r2, #8; mov r9, r2; mov r12, r3\n"
            "1: mov lr, r0; mov r8, r0\n"
            ROTATE_NEXT(8, 0) "push {r2, r3}\n"
            ROTATE_NEXT(16, 8) "push {r2, r3}\n"
            ROTATE_NEXT(24, 16)
            /* `join`: even goes to (r6, r7), odd to the stack, sum to (r0, r1) and difference to (r4, r5). */
            "pop {r4, r5}; adds r6, r4, r2; adds r7, r5, r3; subs r5, r3; subs r4, r2, r4\n"
            "pop {r2, r3}; push {r4, r5}; mov r1, lr; ldm r1, {r0, r1}; asrs r0, #2; asrs r1, #2\n"
            "subs r4, r0, r2; subs r5, r1, r3; adds r0, r2; adds r1, r3\n"
            "adds r2, r0, r6; adds r3, r1, r7; subs r6, r0, r6; subs r7, r1, r7\n"
            "mov r0, lr; stm r0!, {r2, r3}; add r0, r9\n"
            "pop {r2, r3}; adds r1, r4, r3; subs r4, r3; adds r3, r5, r2; subs r5, r2\n"
            "stm r0!, {r1, r3}; add r0, r9; stm r0!, {r6, r7}; add r0, r9; stm r0!, {r4, r5}; add r0, r9\n"
            "cmp r0, r10; beq 2f; b 1b\n"
            "2: pop {r4-r6}; mov r8, r4; mov r9, r5; mov r10, r6; pop {r4-r7, pc}\n");
}
