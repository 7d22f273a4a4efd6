//! Annotations that must be refused. Each marks with `«` and `»` the text that the error points at, and
//! comes with words that its message or notes must hold.

use sepal_memmodel::diagnostic::Code;

use crate::{COMMON, load_text};

#[track_caller]
fn assert_rejected(code: Code, frame: &str, cases: &[(&str, &str)]) {
    let mut faults = Vec::new();
    for (case, words) in cases {
        let marked = format!("{COMMON}{}\n", frame.replace('$', case));
        let (start, end) = (marked.find('«').unwrap(), marked.find('»').unwrap() - '«'.len_utf8());
        let (unit, errors) = load_text(&marked.replace(['«', '»'], ""));
        let Some(error) = errors.first() else {
            faults.push(format!("{case}: accepted"));
            continue;
        };
        let advice = error.suggestions.iter().map(|suggestion| &suggestion.message);
        let said = Vec::from_iter([&error.message].into_iter().chain(&error.notes).chain(advice).cloned());
        let (span, said) = (error.span.unwrap(), said.join(" | "));
        if (error.code, span.start as usize, span.end as usize) != (code, start, end) || !said.contains(words)
        {
            faults.push(format!("{case}: {:?} at `{}`: {said}", error.code, unit.sources.snippet(span)));
        }
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

const CONTRACT: &str = "/*@ $ @*/ int f(struct node *p, int *a, int n, void *raw, struct box *b);";
const DECLARATION: &str = "/*@ $ @*/";
const BODY: &str = "//@ requires *a |-> ?x; ensures *a |-> ?y;\nvoid f(int *a, int n) { int i = 0; $ }";

#[test]
fn malformed_contracts() {
    assert_rejected(
        Code::Syntax,
        CONTRACT,
        &[
            ("requires n > «0»", "expected `;` before the end"),
            ("requires n > 0 «ensures» true;", "expected `;`"),
            ("requires n «=» 0;", "equality is `==`"),
            ("requires n > 0 «=>» n > 1;", "implication is `==>`"),
            ("«require» n > 0;", "did you mean `requires`?"),
            ("«invariant» n > 0;", "before its loop"),
            ("requires 0 < n «>» 1;", "chain"),
            ("requires n == n «==» 1;", "chain"),
            ("requires forall (i in 0..n) «?x» == i;", "under a quantifier"),
            ("requires _ :: each (i in 0..n) Cell(«?q»);", "can't bind"),
            ("requires _ :: each (i in 0..n) Range(«_», 0, i);", "can't bind"),
            ("decreases «?k»;", "can't bind"),
            ("requires n == «1x»;", "not a valid number"),
            ("requires *a |-> {x: 1, «x»: 2};", "twice"),
            ("requires _ :: List<«pure» T>(p);", "pure ?T"),
            ("requires true; «function» int g() = 1;", "before any contract"),
        ],
    );
}

#[test]
fn atoms_joined_by_operators() {
    assert_rejected(
        Code::Syntax,
        CONTRACT,
        &[
            ("requires *a |-> «?x * p->data» |-> ?y;", "is a comma"),
            ("requires *a |-> «?x * ?l» :: List(p);", "is a comma"),
            ("requires ?l :: List(p) «*» *a |-> _;", "is a comma"),
            ("requires «n > 0 && *a» |-> _;", "`&&` joins booleans"),
            ("requires *a |-> «?x && x > 0»;", "`&&` joins booleans"),
            ("requires «n > 0 && ?l» :: List(p);", "`&&` joins booleans"),
            ("requires freeable(p) «&&» n > 0;", "`&&` joins booleans"),
            ("requires n > 0 && «freeable»(p);", "starts an atom"),
            ("requires «n > 0 ==> *a» |-> _;", "if (e)"),
            ("requires (*a |-> _) «*» (p->data |-> _);", "is a comma"),
            ("requires !(*a «|->» _);", "inside an expression"),
        ],
    );
}

#[test]
fn notation_of_other_verifiers_among_ours() {
    assert_rejected(
        Code::Syntax,
        CONTRACT,
        &[
            ("reads *a |-> _; ensures «\\result» == 0;", "without the backslash"),
            ("requires «\\valid»(a), _ :: List(p);", "*p |-> _"),
            ("requires *a |-> _; «assigns» *a;", "ACSL"),
            ("reads *a |-> _ «&*&» n > 0;", "VeriFast"),
            ("«predicate» list(struct node *p) = _ :: List(p);", "`type T"),
        ],
    );
}

#[test]
fn names() {
    assert_rejected(
        Code::Type,
        CONTRACT,
        &[
            ("requires *a |-> «x»;", "write `?x`"),
            ("requires «x» > 0, *a |-> ?x;", "unknown name"),
            ("requires «countr» |-> _;", "did you mean `counter`?"),
            ("requires «result» > 0;", "only in the `ensures`"),
            ("requires n < «INT_MAX»;", "<limits.h>"),
            ("requires *a |-> «?n»;", "already in scope"),
            ("requires *a |-> ?x; ensures *a |-> «?x»;", "already in scope"),
            ("ensures *a |-> «?result»;", "already in scope"),
            ("ensures *a |-> «?counter»;", "already in scope"),
            ("requires «sortd»([1]);", "did you mean `sorted`?"),
            ("requires «List»(p);", "?x :: List"),
            ("requires _ :: «Lst»(p);", "did you mean `List`?"),
            ("requires _ :: List<«T»>(p);", "write `?T`"),
            ("requires _ :: List<«int»>(p);", "`Val`"),
            ("requires _ :: List<?T>(p), _ :: List<?«T»>(p);", "already bound"),
            ("requires p->«dta» |-> _;", "did you mean `data`?"),
            ("requires p.«data» |-> _;", "`->data`"),
        ],
    );
}

#[test]
fn memory_is_not_read() {
    assert_rejected(
        Code::Type,
        CONTRACT,
        &[
            ("requires «p->data» > 0;", "`p->data |-> ?x`"),
            ("ensures result == «*a»;", "`*a |-> ?x`"),
            ("requires «a[n]» > 0;", "`a[0..n] |-> ?s`"),
            ("requires sorted(«a[0..n]»);", "can't read memory"),
            ("requires «counter» > 0;", "`counter |-> ?x`"),
            ("requires «p->next»->data |-> _;", "`p->next |-> ?x`"),
            ("requires «a» |-> _;", "`*a |-> ...`"),
            ("requires *«raw» |-> _;", "cast it"),
            ("requires a == «&n»;", "no address"),
            ("requires raw == «&b->flag»;", "bit-field"),
        ],
    );
}

#[test]
fn sorts() {
    assert_rejected(
        Code::Type,
        CONTRACT,
        &[
            ("requires «p»;", "`p != NULL`"),
            ("requires !«n»;", "`n != 0`"),
            ("ensures result == «true»;", "not an integer"),
            ("requires n & «1 == 0»;", "`(x & 1) == 0`"),
            ("requires p == «1»;", "expected `struct node *`"),
            ("requires b->on |-> «2»;", "expected `bool`"),
            ("requires «n» :: List(p);", "`[n]`"),
            ("requires *a |-> «1/2 + 0.5»;", "found `rat`"),
            ("requires [n] == «empty»;", "a sequence has `[]`"),
            ("requires «len([1], 2)» > 0;", "takes 1 argument"),
            ("requires «(long)p» > 0;", "no numeric address"),
            ("requires «p - a» > 0;", "can't subtract"),
            ("requires ?s == «[s]»;", "expected"),
            ("requires ?l :: List<?T>(p), «l[0]» > 0;", "may be any sort"),
            ("decreases n; decreases «n + 1»;", "only one"),
        ],
    );
}

#[test]
fn a_tentative_constant_has_no_value() {
    let frame = "const int limit; /*@ $ @*/ void f(void); const int limit = 1;";
    assert_rejected(Code::Type, frame, &[("requires «limit» == 0;", "can't read memory")]);
}

#[test]
fn type_arguments() {
    assert_rejected(
        Code::Type,
        CONTRACT,
        &[
            ("requires _ :: List(«a»);", "expected `struct node *`, found `int *`"),
            ("requires _ :: «List»;", "needs its subject"),
            ("requires _ :: List<«Cell»>(p);", "`Cell` describes values of `int *`"),
            ("requires _ :: «List<Val, Val>(p)»;", "takes 1 type argument"),
            ("requires _ :: List<«Range»>(p);", "takes 3 arguments"),
            ("requires p->next |-> _ :: List(«p»);", "subject is left out"),
            ("requires _ :: List<?T>(p), _ :: T(«raw»);", "expected `int`"),
            ("requires b->at |-> _ :: {«z»: Val};", "no field `z`"),
            ("requires _ :: «{data: Val}(p)»;", "fields of a struct"),
        ],
    );
    let frame = format!("//@ type Copy<pure T>(void *v) : T {{ case ?x :: T(v) => x; }}\n{CONTRACT}");
    assert_rejected(
        Code::Type,
        &frame,
        &[
            ("requires _ :: Copy<«Cell»>(a);", "must be pure"),
            ("requires _ :: Copy<«Nullable<Cell>»>(a);", "must be pure"),
            ("requires _ :: Copy<«?U»>(a);", "must be pure"),
        ],
    );
}

#[test]
fn declarations() {
    assert_rejected(
        Code::Type,
        DECLARATION,
        &[
            ("datatype «tree» = A;", "declared twice"),
            ("function int g(int a, int «a») = a;", "declared twice"),
            ("datatype «stream» = More(int head, stream rest);", "no finite value"),
            ("datatype wrap<A> = Wrap(A a); datatype «knot» = Knot(wrap<knot> k);", "no finite value"),
            ("datatype «big» = Small | Big(set<big> s);", "own set"),
            ("datatype keys<A> = Keys(map<A, int> m); datatype «big» = Big(keys<seq<big>> k);", "own set"),
            ("datatype nest<A> = Flat | Nest(«nest<seq<A>>» n);", "changes its arguments"),
            ("function int g<A>(A a) = «h([a])»; function int h<B>(B b) = g(b);", "changes its arguments"),
            ("function int g<A>(A a) = «g([a])»;", "changes its arguments"),
            (
                "type Deep<T>(void *p) : int { case ?x :: «Deep<Nullable<T>>(p)» => x; }",
                "changes its arguments",
            ),
            ("type Any(int v) : int { case _ :: ?«T»(v) => v; }", "only in a contract"),
            ("type Logical(«seq»<int> s) : int { case emp => 0; }", "C value"),
            ("type Late(struct «later» *p) : int { case emp => 0; }", "declared before"),
            ("function int g(«seq» s) = 0;", "takes 1 sort argument"),
            ("function int g(seq<«A»> s) = 0;", "sort parameter"),
            (
                "function int g(tree t) = «match t { Leaf => 0, Node(Leaf, _, _) => 1 }»;",
                "`Node(Node(_, _, _), _, _)`",
            ),
            ("function int g(tree t) = match t { Laef => 0, «Node(_, _, _)» => 1 };", "never reached"),
            ("function int g(tree t) = match t { Leaf => 0, «Node(l, r)» => 1 };", "takes 3 fields"),
            ("function int g(tree t) = match t { Leaf => 0, Node(l, _, «l») => 1 };", "twice"),
            ("function int g(tree t) = match t { «None» => 0, _ => 1 };", "the value is `tree`"),
            ("function int g(int n) = «match n { 0 => 0, 1 => 1 }»;", "no arm for `_`"),
            ("lemma l() ensures false; { «assume false;» }", "can't `assume`"),
        ],
    );
}

#[test]
fn bodies() {
    assert_rejected(
        Code::Type,
        BODY,
        &[
            ("/*@ assert «y» == x; @*/", "unknown name"),
            ("{ /*@ assert ?k == 1; @*/ } /*@ assert «k» == 1; @*/", "unknown name"),
            ("/*@ if (n > 0) { assert ?k == 1; } assert «k» == 1; @*/", "unknown name"),
            ("/*@ assert old(«i») == 0; @*/", "not a parameter"),
            ("/*@ assert *a |-> «?i»; @*/", "already in scope"),
            ("/*@ invariant ?k == 1; reads «?k» == 2; @*/ while (n) {}", "already in scope"),
            ("/*@ use «nothing»(); @*/", "unknown lemma"),
            ("int total = 0; /*@ assert «totl» == 0; @*/", "did you mean `total`?"),
        ],
    );
    assert_rejected(
        Code::Syntax,
        BODY,
        &[
            ("/*@ «requires» n > 0; @*/", "before its function's signature"),
            ("/*@ «loop» invariant *a |-> _; @*/ while (n) {}", "ACSL"),
            ("/*@ «open» x :: Cell(a); @*/", "automatic"),
        ],
    );
}

#[test]
fn a_second_contract_must_be_the_same() {
    let frame = "/*@ requires a < b; @*/ void f(int a, int b); $";
    assert_rejected(
        Code::Type,
        frame,
        &[
            ("«/*@ requires a <= b; @*/» void f(int a, int b);", "different contract"),
            ("«/*@ requires a < b; @*/» void f(int b, int a) {}", "different contract"),
        ],
    );
}

#[test]
fn a_syntax_error_in_a_declaration_is_reported_alone() {
    let (_, errors) = load_text("//@ datatype a = A |;\nint x;\n//@ function a f() = A;\n");
    assert_eq!(errors.iter().map(|error| error.code).collect::<Vec<_>>(), [Code::Syntax]);
}

#[test]
fn a_broken_contract_fails_only_its_function() {
    let (unit, errors) = load_text("//@ requires (;\nvoid f(void);\n//@ requires true;\nvoid g(void);\n");
    assert_eq!((errors.len(), unit.specs.broken_contracts.len()), (1, 1));
    assert_eq!(&*unit.program.functions[*unit.specs.contracts.keys().last().unwrap()].name, "g");
}
