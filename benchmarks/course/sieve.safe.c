// Safe: the limit is bounded and the table has an entry for every number up to and including it.
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>

int main(int argc, char *argv[]) {
    long limit = 100;
    if (argc > 1)
        limit = strtol(argv[1], NULL, 10);
    if (limit < 2 || limit > 10000000) {
        fprintf(stderr, "The limit must be from 2 to 10000000.\n");
        return 1;
    }

    bool *composite = calloc(limit + 1, sizeof(bool));
    if (composite == NULL) {
        fprintf(stderr, "Out of memory.\n");
        return 1;
    }
    for (long i = 2; i * i <= limit; i++) {
        if (composite[i])
            continue;
        for (long j = i * i; j <= limit; j += i)
            composite[j] = true;
    }

    int found = 0;
    for (long i = 2; i <= limit; i++) {
        if (!composite[i]) {
            found++;
            printf("%ld%c", i, found % 10 == 0 ? '\n' : ' ');
        }
    }
    printf("\n%d primes\n", found);
    free(composite);
    return 0;
}
