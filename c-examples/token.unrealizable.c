// Tokens can be sent to the zero address, where they are lost.
#include <ipsmp/rules.h>

struct Entry {
  int user, balance;
};

int owner;

static void mint(struct Entry *sender, int amount) {
  if (sender->user == owner) sender->balance += amount;
}

static void transfer(struct Entry *sender, struct Entry *receiver, int amount) {
  if (sender->balance < amount) return;
  sender->balance -= amount;
  receiver->balance += amount;
}

bool PRED_TEMPLATE Account(const struct Entry *entry) {
  if (entry->balance == 0) return true;
  return synth(entry->user == 0, entry->balance);
}

static struct Entry any_entry(void) {
  struct Entry entry;
  IPSMP_HAVOC(entry.user, entry.balance);
  assume(Account(&entry));
  return entry;
}

int main(void) {
  owner = __VERIFIER_nondet_int();
  assume(owner != 0);
  for (;;) {
    struct Entry sender = any_entry(), receiver = any_entry(), other = any_entry();
    assume(sender.user != receiver.user && other.user != sender.user && other.user != receiver.user);
    assert(other.balance >= 0 && (other.user != 0 || other.balance == 0));

    int amount = __VERIFIER_nondet_int();
    assume(amount > 0);
    IPSMP_ONE_OF(mint(&sender, amount), transfer(&sender, &receiver, amount));
    assert(Account(&sender) && Account(&receiver) && Account(&other));
  }
}
