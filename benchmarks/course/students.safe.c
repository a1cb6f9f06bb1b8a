// Safe: at most 50 marks from 0 to 100 are summed, and an empty class is handled before the division.
#include <stdio.h>

#define MAX_STUDENTS 50

struct student
{
    char name[24];
    int mark;
};

static char grade(int mark)
{
    if (mark >= 90) return 'A';
    if (mark >= 75) return 'B';
    if (mark >= 60) return 'C';
    return 'F';
}

int main(void)
{
    struct student list[MAX_STUDENTS];
    int n = 0, sum = 0, best = 0;
    int i;

    while (n < MAX_STUDENTS && scanf("%23s %4d", list[n].name, &list[n].mark) == 2)
    {
        if (list[n].mark < 0 || list[n].mark > 100)
        {
            printf("Skipping %s: bad mark\n", list[n].name);
            continue;
        }
        n++;
    }
    if (n == 0)
    {
        printf("No students.\n");
        return 0;
    }
    for (i = 0; i < n; i++)
    {
        printf("%-24s %3d %c\n", list[i].name, list[i].mark, grade(list[i].mark));
        sum += list[i].mark;
        if (list[i].mark > list[best].mark)
            best = i;
    }
    printf("Average: %d\n", sum / n);
    printf("Best: %s\n", list[best].name);
    return 0;
}
