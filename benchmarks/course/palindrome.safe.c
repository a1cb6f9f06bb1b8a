// Safe: the newline is removed only from a nonempty line and the two indices stay within the text.
#include <ctype.h>
#include <stdbool.h>
#include <stdio.h>
#include <string.h>

static bool is_palindrome(const char *s, int len) {
  int left = 0, right = len - 1;
  while (left < right) {
    unsigned char a = s[left], b = s[right];
    if (!isalnum(a)) {
      left++;
    } else if (!isalnum(b)) {
      right--;
    } else if (tolower(a) != tolower(b)) {
      return false;
    } else {
      left++;
      right--;
    }
  }
  return true;
}

int main(void) {
  char text[200];
  while (fgets(text, sizeof text, stdin) != NULL) {
    int len = (int)strlen(text);
    if (len > 0 && text[len - 1] == '\n')
      text[--len] = '\0';
    printf("\"%s\" is %sa palindrome\n", text, is_palindrome(text, len) ? "" : "not ");
  }
  return 0;
}
