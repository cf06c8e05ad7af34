/* A stand-in for the Arduino core. Time passes only when it is read, and every pin carries noise. */
#pragma once

#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

#define A0 26

static uint32_t now_us = 4290000000u; /* soon wraps */
static long samples_read;

static inline uint32_t micros() { return now_us += 100; }
static inline uint32_t millis() { return micros() / 1000; }
static inline int analogRead(int) { return samples_read++, rand() % 4096; }

static struct {
    void begin(long) {}
    void println(const char *line) { puts(line); }
    explicit operator bool() { return true; }
} Serial;

void setup();
void loop();

/* Runs the sketch for ten seconds, then prints how many samples it read. */
int main()
{
    setup();
    for (const uint32_t start = now_us; now_us - start < 10000000;) loop();
    printf("%ld\n", samples_read);
}
