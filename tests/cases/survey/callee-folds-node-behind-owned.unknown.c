// The survey must not prove it: `set` writes 1 into the fourth node, and the caller then finds it there.
// flags: --check uninitialised --allocation may-fail --engine abstract
#include <stdlib.h>
#include <assert.h>
int nondet_int(void);
struct n { struct n *next; int v; };
static struct n *mk(struct n*next){ struct n *p=malloc(sizeof *p); if(!p) exit(0); p->next=next; p->v=0; return p; }
static void set(struct n *head, struct n *last){ last->v=1; }
int main(void){ struct n *head=0;
 while(nondet_int()) head=mk(head);
 if(!head||!head->next||!head->next->next||!head->next->next->next||!head->next->next->next->next) return 0;
 set(head,head->next->next->next);
 for(struct n*p=head;p;p=p->next) assert(p->v==0);
}
