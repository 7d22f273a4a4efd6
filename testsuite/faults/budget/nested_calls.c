// Each level doubles the work, though hardly a term is made.
//@ ensures true;
int g(int a,int b){return 0;}
int f(void){return g(g(1,1),g(g(1,1),g(g(1,1),g(g(1,1),g(g(1,1),g(g(1,1),g(g(1,1),g(g(1,1),g(g(1,1),g(g(1,1),g(g(1,1),g(g(1,1),g(g(1,1),g(g(1,1),g(g(1,1),g(g(1,1),g(g(1,1),g(g(1,1),g(g(1,1),g(g(1,1),g(g(1,1),g(g(1,1),g(g(1,1),g(g(1,1),g(g(1,1),g(g(1,1),g(g(1,1),g(g(1,1),g(g(1,1),g(g(1,1),g(g(1,1),g(g(1,1),g(g(1,1),g(g(1,1),g(g(1,1),g(g(1,1),g(g(1,1),g(g(1,1),g(g(1,1),g(g(1,1),g(1,1)))))))))))))))))))))))))))))))))))))))));}

//~any-verdict
