// Unsafe: the comparison overflows when the lines are 2147483647 and -1.
#include <limits.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

static int compare(const void *pa, const void *pb)
{
    int a = *(const int *)pa;
    int b = *(const int *)pb;
    return a - b;
}

int main(void)
{
    int *nums = NULL;
    size_t count = 0, capacity = 0;
    char line[64];

    while (fgets(line, sizeof(line), stdin)) {
        char *end;
        long value = strtol(line, &end, 10);
        if (end == line || value < INT_MIN || value > INT_MAX)
            continue;
        if (count == capacity) {
            int *bigger = NULL;
            capacity = capacity ? 2 * capacity : 16;
            if (capacity <= SIZE_MAX / sizeof(int))
                bigger = realloc(nums, capacity * sizeof(int));
            if (bigger == NULL) {
                fprintf(stderr, "out of memory\n");
                free(nums);
                return 1;
            }
            nums = bigger;
        }
        nums[count++] = (int)value;
    }
    if (count > 0)
        qsort(nums, count, sizeof(int), compare);
    for (size_t i = 0; i < count; i++)
        printf("%d\n", nums[i]);
    free(nums);
    return 0;
}
