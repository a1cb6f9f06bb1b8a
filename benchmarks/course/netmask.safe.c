// Safe: the prefix is from 0 to 32 and a prefix of 0 is handled without a shift.
#include <inttypes.h>
#include <stdint.h>
#include <stdio.h>

static void show(const char *label, uint32_t addr)
{
    printf("%-10s", label);
    for (int shift = 24; shift >= 0; shift -= 8)
        printf("%" PRIu32 "%c", (addr >> shift) & 0xff, shift ? '.' : '\n');
}

int main(int argc, char **argv)
{
    unsigned part[4], prefix;
    uint32_t addr = 0;

    if (argc != 2 || sscanf(argv[1], "%3u.%3u.%3u.%3u/%2u", &part[0], &part[1],
                            &part[2], &part[3], &prefix) != 5 || prefix > 32) {
        fputs("usage: netmask a.b.c.d/prefix\n", stderr);
        return 1;
    }
    for (int i = 0; i < 4; i++) {
        if (part[i] > 255) {
            fputs("each part must be at most 255\n", stderr);
            return 1;
        }
        addr = addr << 8 | part[i];
    }
    uint32_t mask = prefix == 0 ? 0 : UINT32_MAX << (32 - prefix);
    show("mask", mask);
    show("network", addr & mask);
    show("broadcast", addr | ~mask);
    return 0;
}
