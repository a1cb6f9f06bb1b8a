// flags: --check termination --no-check all
// proved by: ranking
int input(void);

int main(void) {
  for (int height = input(), speed = input(); height > 0; speed--) height += speed;
}
