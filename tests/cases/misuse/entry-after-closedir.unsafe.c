// Unsafe: an entry belongs to its directory, which has been closed (POSIX readdir).
// safe with: -DMENDED
#include <dirent.h>
#include <stdio.h>
int main(void) {
  DIR *folder = opendir(".");
  if (!folder) return 1;
  struct dirent *entry = readdir(folder);
#ifndef MENDED
  closedir(folder);
#endif
  if (entry) puts(entry->d_name);
}
