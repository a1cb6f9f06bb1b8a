// Safe: the hash is unsigned and reduced to the table size, and long words are cut to fit the buffer.
#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define NBUCKETS 101
#define MAXWORD 40

struct entry {
	char *word;
	unsigned long count;
	struct entry *next;
};

static struct entry *table[NBUCKETS];

static unsigned hash(const char *s)
{
	unsigned h = 0;

	while (*s)
		h = h * 31 + (unsigned char)*s++;
	return h % NBUCKETS;
}

static int record(const char *word)
{
	unsigned h = hash(word);
	struct entry *e;

	for (e = table[h]; e != NULL; e = e->next)
		if (strcmp(e->word, word) == 0) {
			e->count++;
			return 0;
		}
	if ((e = malloc(sizeof(*e))) == NULL)
		return -1;
	if ((e->word = strdup(word)) == NULL) {
		free(e);
		return -1;
	}
	e->count = 1;
	e->next = table[h];
	table[h] = e;
	return 0;
}

int main(void)
{
	char word[MAXWORD];
	size_t len = 0;
	int c, status = 0;

	do {
		c = getchar();
		if (isalpha(c)) {
			if (len < MAXWORD - 1)
				word[len++] = (char)tolower(c);
		} else if (len > 0) {
			word[len] = '\0';
			len = 0;
			status = record(word);
		}
	} while (c != EOF && status == 0);

	for (int i = 0; i < NBUCKETS; i++) {
		struct entry *e, *next;
		for (e = table[i]; e != NULL; e = next) {
			next = e->next;
			printf("%6lu %s\n", e->count, e->word);
			free(e->word);
			free(e);
		}
	}
	return status != 0;
}
