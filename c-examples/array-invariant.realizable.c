// Any number of bidders: no bid is above the highest, and the seller never bids.
#include <ipsmp/rules.h>

int seller, highest;

bool PRED_TEMPLATE Seller(int bid, int highest) { return synth(bid, highest); }
bool PRED_TEMPLATE Buyer(int bid, int highest) { return synth(bid, highest); }

static bool invariant(int user, int bid) { return user == seller ? Seller(bid, highest) : Buyer(bid, highest); }

static void raise_bid(int user, int *bid) {
  int offer = __VERIFIER_nondet_int();
  if (user == seller || offer <= *bid) return;
  *bid = offer;
  if (offer > highest) highest = offer;
}

static bool is_fair(int user, int bid) { return bid <= highest && (user != seller || bid == 0); }

int main(void) {
  seller = __VERIFIER_nondet_int();
  IPSMP_ARRAY_RULE(int, 0, invariant, raise_bid, is_fair);
}
