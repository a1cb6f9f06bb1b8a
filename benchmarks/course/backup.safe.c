// Safe: the new name is checked for truncation, and each stream is closed once and not used afterwards.
#include <errno.h>
#include <stdio.h>
#include <string.h>

static int backup(const char *path)
{
	char name[128], block[1024];
	FILE *src, *dst;
	size_t n;
	int len, rc = 0;

	len = snprintf(name, sizeof(name), "%s.bak", path);
	if (len < 0 || (size_t)len >= sizeof(name)) {
		fprintf(stderr, "%s: name too long\n", path);
		return -1;
	}
	src = fopen(path, "rb");
	if (!src) {
		fprintf(stderr, "%s: %s\n", path, strerror(errno));
		return -1;
	}
	dst = fopen(name, "wb");
	if (!dst) {
		fprintf(stderr, "%s: %s\n", name, strerror(errno));
		fclose(src);
		return -1;
	}
	while (rc == 0 && (n = fread(block, 1, sizeof(block), src)) > 0)
		if (fwrite(block, 1, n, dst) != n)
			rc = -1;
	if (ferror(src))
		rc = -1;
	fclose(src);
	if (fclose(dst) != 0)
		rc = -1;
	return rc;
}

int main(int argc, char **argv)
{
	int status = 0;

	while (--argc > 0)
		if (backup(*++argv) != 0)
			status = 1;
	return status;
}
