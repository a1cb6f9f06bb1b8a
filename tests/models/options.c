#define _GNU_SOURCE
#include <getopt.h>
#include <string.h>

#include "digest.h"

static char *words[] = {"a", "b", "-", "--", "-v", "-vn", "-n4", "-o", "-vo1", "-x", "-:", "--name", "--name=x", "--n",
                        "--no", "--verbose=1", "--verb", "--opt", "--opt=", "-name", "-ve", "--other", "--flag"};
static const char *letters[] = {"vn:o::", ":vn:o::", "+vn:", "-vn:", "-:n:", ""};
static int flag;
static const struct option options[] = {{"name", 1, 0, 'n'}, {"nothing", 0, 0, 2},    {"verbose", 0, 0, 'v'}, {"verbal", 0, 0, 'v'},
                                        {"opt", 2, 0, 'o'},  {"flag", 0, &flag, 'f'}, {0}};

static void parse(void) {
  char *line[8] = {"tool"};
  const char *known = ONE_OF(letters);
  int count = 1 + below(7), form = below(3), option, found = -1;
  for (int i = 1; i < count; i++) line[i] = ONE_OF(words);
  optind = opterr = flag = 0;
  do {
    option = form == 0   ? getopt(count, line, known)
             : form == 1 ? getopt_long(count, line, known, options, &found)
                         : getopt_long_only(count, line, known, options, &found);
    note(option), note(optind), note(optopt), note(found), note(flag);
    if (optarg) note_bytes(optarg, strlen(optarg) + 1);
    for (int i = 1; i < count; i++) note_bytes(line[i], strlen(line[i]));
    if (option == 'v' && optind < count && !below(8) && line[optind][0] != '-') optind++;
  } while (option != -1);
}

int main(void) {
  for (int i = 0; i < 200; i++) parse();
  return finish();
}
