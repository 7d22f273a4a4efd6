struct pair { int a, b; };
struct pad { char c; int i; };
struct outer { struct pair in; int d[2]; struct pad e; };
struct node { struct node *next; int *item; };
struct bits { unsigned lo : 3, hi : 4; };
struct __attribute__((packed)) tight { char c; int i; char f[3]; int j; };
struct wide { _Alignas(32) int i; };
struct __attribute__((packed)) squeezed { struct wide w; struct pair in; };
union either { int i; short s; };
struct tagged { char tag; union either u; };
struct hollow {};
struct run { struct hollow none; int n; char c; char tail[]; };

/*@ type Box(int *p) : int { case *p |-> ?v => v; }
    type Crate(int *p) : int { case ?v :: Box(p) => v + 1; }
    type Half(int *p) : int { case share(1/2) *p |-> ?v => v; }
    type Maybe(int *p) : option<int> { case emp => None; case *p |-> ?v => Some(v); }
    type Positive(int v) : int { case v > 0 => v; }
    type Signed(int v) : int { case v :: Positive(v) => 1; case v <= 0 => 0; }
    type Shifted(int v, int by) : int { case emp => v + by; }
    type Ints(int *p, int n) : seq<int> { case p[0..n] |-> ?s => s; }
    type When(int *p, int n) : int { case if (n > 0) { *p |-> _ } => n; }
    type Front(struct outer *p, int n) : int { case p->d[0..n] |-> _ => n; }
    type Scaled(int *p, rat q) : int { case share(q) if (p != NULL) { *p |-> _ } => 0; }
    type Inner(struct pad *p) : int { case ?v :: Box(&p->i) => v; }
    type Sometimes(int *p, int n) : int { case if (n > 0) { *p |-> ?v } => n; }
    type Two(int *p, int *q) : int { case *p |-> _, *q |-> _ => 0; }
    type Names(int *p, int *q) : int { case *p |-> _, q != NULL => 0; }
    type Points(int *p) : int { case p != NULL => 0; }
    type Wraps(struct pad *p) : int { case ?v :: Two(&p->i, &p[1].i) => v; }
    type List<T>(struct node *p) : seq<T> {
      case p == NULL => [];
      case freeable(p), p->item |-> ?x :: T, p->next |-> ?n, ?xs :: List<T>(n) => [x] ++ xs;
    }
    type Chain(struct node *p) : int {
      case p == NULL => 0;
      case p->next |-> ?n, ?k :: Chain(n) => k + 1;
    }
    type Holder<T>(int **p) : T { case *p |-> ?x :: T => x; }
    type Keyed<T>(int **p, T key) : T { case *p |-> ?x :: T => x; }
    type Hidden(int *p) : int;
    type Secret<T>(int **p) : T;
    type Promised<T>(int **p) : T derives functor;
    type Kept<T(int *)>(int **p) : T derives functor; @*/

// A C declaration sets the cases of `Kept` apart from its promise.
struct between;

/*@ type Kept<T>(int **p) : T { case *p |-> ?x :: T => x; }

    lemma keep(int *p) requires *p |-> ?v; ensures *p |-> v;
    lemma bump(int *p) requires *p |-> ?v; ensures *p |-> v + 1;
    lemma leak(int *p) requires *p |-> ?v; ensures emp;
    lemma twice(int *p) requires *p |-> ?v; ensures *p |-> v, *p |-> v;
    lemma steal(int *p) reads *p |-> ?v; ensures *p |-> v;
    lemma peek(int *p, int *q) requires *p |-> ?v; reads *q |-> ?w; ensures *p |-> v;
    lemma nothing(int n) ensures n == n;
    lemma boxed(int *p) requires *p |-> ?v; ensures v :: Box(p);
    lemma held(int **p) requires *p |-> ?x :: ?T; ensures x :: Holder<T>(p);
    lemma unboxed(int *p) requires ?v :: Box(p); ensures *p |-> v;
    lemma any_type(struct pair *p) requires *p |-> ?x :: ?T; ensures *p |-> x :: T;
    lemma pure_type(int *p) requires ?x :: pure ?T(p); ensures x :: T(p);
    lemma take_block(struct pad *p) requires freeable(p), *p |-> _; trusted;
    lemma take_struct(struct pad *p) requires *p |-> _; trusted;
    lemma drop_struct(struct pad *p) requires *p |-> _;
    lemma take_any(int *p) requires ?x :: ?T(p); trusted;
    lemma front_counts(int n) reads ?x :: Front(?p, n); ensures x == n;
    lemma chain_stays(struct node *p) requires ?k :: Chain(p); ensures k :: Chain(p);
    lemma chain_counts() reads ?k :: Chain(?p); ensures k >= 0;
    lemma is_positive() reads ?x :: Positive(?v); ensures x > 0;
    lemma is_its_subject() reads ?x :: Positive(?v); ensures x == v;
    lemma no_chains(struct node *p) requires ?s :: each (i in 0..0) Chain(p); ensures false; @*/
