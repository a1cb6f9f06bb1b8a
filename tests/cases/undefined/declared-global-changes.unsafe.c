// safe with: -Dextern=
// no harness: its functions write no global
#include <assert.h>
extern int last_error;
void connect_to_server(void);

int main(void) {
  last_error = 0;
  connect_to_server();
  assert(last_error == 0);
}
