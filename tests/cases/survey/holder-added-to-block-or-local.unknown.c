// The survey must not prove it: `a` and `c` share their second node, so the write through `a` shows through `c`.
// flags: --check uninitialised --allocation may-fail --engine abstract
#include <stdlib.h>
#include <assert.h>
int nondet_int(void);
struct n { struct n *next; int v; };
static struct n *mk(struct n*next){ struct n *p=malloc(sizeof *p); if(!p) exit(0); p->next=next; p->v=0; return p; }
static void link(struct n *from, struct n *to, struct n *spare, int turns){ if(turns>0) link(from,spare,to,turns-1); else from->next=to; }
int main(void){ struct n *list=0, local={0,0};
 while(nondet_int()) list=mk(list);
 if(!list||!list->next||!list->next->next) return 0;
 struct n *a=mk(0),*b=mk(0),*c=mk(b);
 link(a,b,&local,6);
 while(nondet_int()) list=mk(list);
 a->next->v=1;
 assert(c->next->v==0);
 return list->v;
}
