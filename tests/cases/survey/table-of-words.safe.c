// Safe: the word is chosen within the list, and only the letters a to z index the table of guesses.
// flags: --check uninitialised --allocation may-fail --engine abstract
#include <ctype.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

static const char *words[] = {"pointer", "compiler", "array", "function", "variable"};

int main(void) {
    srand((unsigned)time(NULL));
    const char *secret = words[rand() % (int)(sizeof words / sizeof words[0])];
    size_t length = strlen(secret);
    char shown[16];
    bool tried[26] = {false};
    int lives = 6;

    memset(shown, '_', length);
    shown[length] = '\0';

    while (lives > 0 && strcmp(shown, secret) != 0) {
        char input;
        printf("%s  (%d lives) Guess: ", shown, lives);
        if (scanf(" %c", &input) != 1)
            break;
        int letter = tolower((unsigned char)input);
        if (letter < 'a' || letter > 'z' || tried[letter - 'a']) {
            puts("Try a new letter.");
            continue;
        }
        tried[letter - 'a'] = true;

        bool hit = false;
        for (size_t i = 0; i < length; i++) {
            if (secret[i] == letter) {
                shown[i] = secret[i];
                hit = true;
            }
        }
        if (!hit)
            lives--;
    }
    printf("\nYou %s. The word was %s.\n", strcmp(shown, secret) == 0 ? "win" : "lose", secret);
    return 0;
}
