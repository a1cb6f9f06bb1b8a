// Unsafe: a task is printed after it is freed when the lines are "add milk" and "done 1".
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

typedef struct Task {
    unsigned long id;
    char text[64];
    struct Task *next;
} Task;

static Task *tasks = NULL;

static void add_task(const char *text) {
    static unsigned long next_id = 1;
    Task *t = malloc(sizeof *t);
    if (!t) {
        perror("malloc");
        return;
    }
    t->id = next_id++;
    snprintf(t->text, sizeof t->text, "%s", text);
    t->next = tasks;
    tasks = t;
}

static void finish_task(unsigned long id) {
    for (Task **link = &tasks; *link; link = &(*link)->next) {
        Task *t = *link;
        if (t->id == id) {
            *link = t->next;
            free(t);
            printf("done: %s\n", t->text);
            return;
        }
    }
    printf("no task %lu\n", id);
}

int main(void) {
    char line[256];

    while (fgets(line, sizeof line, stdin)) {
        line[strcspn(line, "\n")] = '\0';
        if (strncmp(line, "add ", 4) == 0) {
            add_task(line + 4);
        } else if (strncmp(line, "done ", 5) == 0) {
            finish_task(strtoul(line + 5, NULL, 10));
        } else if (strcmp(line, "list") == 0) {
            for (const Task *t = tasks; t; t = t->next)
                printf("%3lu  %s\n", t->id, t->text);
        } else {
            puts("commands: add TEXT, done ID, list");
        }
    }
    while (tasks) {
        Task *next = tasks->next;
        free(tasks);
        tasks = next;
    }
    return 0;
}
