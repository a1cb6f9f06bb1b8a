// Safe: the stack depth is checked on every push and pop, and results are computed in long long and range-checked.
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define DEPTH 32

static int stack[DEPTH];
static int top;

static void die(const char *msg)
{
    fprintf(stderr, "rpn: %s\n", msg);
    exit(EXIT_FAILURE);
}

static void push(long long v)
{
    if (v < INT_MIN || v > INT_MAX)
        die("out of range");
    if (top == DEPTH)
        die("stack full");
    stack[top++] = (int)v;
}

static int pop(void)
{
    if (top == 0)
        die("stack empty");
    return stack[--top];
}

int main(void)
{
    char tok[32];

    while (scanf("%31s", tok) == 1) {
        if (strlen(tok) == 1 && strchr("+-*/", tok[0])) {
            long long b = pop();
            long long a = pop();
            switch (tok[0]) {
            case '+': push(a + b); break;
            case '-': push(a - b); break;
            case '*': push(a * b); break;
            case '/':
                if (b == 0)
                    die("division by zero");
                push(a / b);
                break;
            }
        } else {
            char *end;
            long long v = strtoll(tok, &end, 10);
            if (end == tok || *end != '\0')
                die("bad token");
            push(v);
        }
    }
    printf("%d\n", pop());
    return 0;
}
