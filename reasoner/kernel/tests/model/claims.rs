//! Random entailments, true and false, as the text of lemmas.

use fastrand::Rng;

use crate::scene::pick;

pub const COUNT: usize = 240;

/// Assertions about the same memory. Some follow from each other, and some nearly do.
struct Family {
    parameters: &'static str,
    /// The sort of `X`, which the precondition binds if it has one.
    sort: &'static str,
    forms: &'static [&'static str],
    /// Forms that could not bind `X`.
    conclusions: &'static [&'static str],
}

const FAMILIES: [Family; 10] = [
    Family {
        parameters: "int **w",
        sort: "T",
        forms: &[
            "X :: Holder<?T>(w)",
            "*w |-> X :: ?T",
            "*w |-> ?V, X :: ?T(V)",
            "share(1/2) X :: Holder<?T>(w)",
        ],
        conclusions: &["*w |-> _", "X :: Kept<T>(w)", "*w |-> ?V, X :: T(V), X :: T(V)"],
    },
    Family {
        parameters: "int *a",
        sort: "int",
        forms: &[
            "*a |-> X",
            "*a |-> _",
            "X :: Box(a)",
            "X :: Half(a)",
            "Some(X) :: Maybe(a)",
            "a[0..1] |-> [X]",
            "share(1/2) *a |-> X, share(1/2) *a |-> X",
            "share(1/2) X :: Box(a)",
        ],
        conclusions: &[
            "X + 1 :: Crate(a)",
            "X :: Crate(a)",
            "_ :: Maybe(a)",
            "*a |-> X, a != NULL",
            "a[1] |-> X",
        ],
    },
    Family {
        parameters: "int *a, int n",
        sort: "seq<int>",
        forms: &[
            "a[0..2] |-> X",
            "a[0..2] |-> _",
            "a[0..n] |-> X",
            "X :: Ints(a, n)",
            "X :: each (i in 0..2) Box(a + i)",
            "X :: each (i in 0..n) Box(a + i)",
        ],
        conclusions: &[
            "a[0..1] |-> X[0..1], a[1..2] |-> X[1..2]",
            "a[0..1] |-> _",
            "a[0..n] |-> _, n >= 0",
            "a[0..2] |-> rev(X)",
        ],
    },
    Family {
        parameters: "int *a, int *r",
        sort: "int",
        forms: &[
            "*a |-> X, *r |-> _",
            "share(1/2) *a |-> X, share(1/2) *r |-> X",
            "*a |-> X, a == r",
            "*a |-> X, *a |-> X",
        ],
        conclusions: &[
            "*a |-> X, *r |-> _, a != r",
            "*r |-> X",
            "share(1/2) *a |-> X, share(1/2) *r |-> X, a != r",
        ],
    },
    Family {
        parameters: "struct outer *o",
        sort: "int",
        forms: &[
            "o->in.a |-> X, o->in.b |-> _",
            "o->in.a |-> _, o->in.b |-> X",
            "o->in |-> _",
            "o->in |-> {a: X, b: X}",
            "o->in.a |-> X",
        ],
        conclusions: &["o->in.a |-> _, o->in.b |-> _", "o->e |-> _"],
    },
    Family {
        parameters: "union either *u",
        sort: "int",
        forms: &["*u |-> _", "u->i |-> _", "u->i |-> X", "share(1/2) *u |-> _", "share(1/2) u->i |-> _"],
        conclusions: &["u->s |-> _", "share(1/2) u->s |-> _"],
    },
    Family {
        parameters: "int **w",
        sort: "int",
        forms: &["*w |-> X :: Box", "X :: Holder<Box>(w)", "X :: Holder<Crate>(w)", "*w |-> ?V, X :: Box(V)"],
        conclusions: &["X + 1 :: Holder<Crate>(w)", "*w |-> _", "_ :: Holder<Maybe>(w)"],
    },
    Family {
        parameters: "struct node *l",
        sort: "int",
        forms: &[
            "X :: Chain(l)",
            "X :: Chain(l), l != NULL",
            "X :: Chain(l), l == NULL",
            "l->next |-> ?V, X :: Chain(V)",
        ],
        conclusions: &[
            "X + 1 :: Chain(l)",
            "X :: Chain(l), X >= 0",
            "X :: Chain(l), X == 0",
            "_ :: Chain(l)",
        ],
    },
    Family {
        parameters: "struct node *l",
        sort: "seq<int>",
        forms: &["X :: List<Box>(l)", "X :: List<Crate>(l)", "share(1/2) X :: List<Box>(l)"],
        conclusions: &[
            "_ :: List<Crate>(l)",
            "_ :: List<Maybe>(l)",
            "_ :: Chain(l)",
            "X :: List<Box>(l), X == []",
        ],
    },
    Family {
        parameters: "int *a, int n",
        sort: "int",
        forms: &["X :: When(a, n)", "X :: When(a, n), n <= 0", "*a |-> _, n > 0", "X :: Positive(n)"],
        conclusions: &["n :: When(a, n)", "X == n", "*a |-> _"],
    },
];

pub fn name(index: usize) -> String {
    format!("claim_{index}")
}

pub fn text() -> String {
    let mut rng = Rng::with_seed(crate::seed());
    let lemma = |index: usize| {
        // The recursive types get a double share, for the sake of induction.
        let family = &FAMILIES[[0, 1, 2, 3, 4, 5, 6, 7, 7, 8, 8, 9][index % 12]];
        let pre = pick(&mut rng, family.forms);
        let mut posts = [family.forms, family.conclusions, &["emp", "false"]].concat();
        posts.retain(|post| *post != pre);
        let post = pick(&mut rng, &posts);
        let free = if pre.contains('X') { String::new() } else { format!(", {} x", family.sort) };
        let (pre, post) = (
            pre.replacen('X', "?x", 1).replace('X', "x"),
            post.replace('X', "x").replace('V', "W").replace("?T", "T"),
        );
        let clause = if rng.u32(..12) == 0 { "reads" } else { "requires" };
        format!("//@ lemma {}({}{free}) {clause} {pre}; ensures {post};\n", name(index), family.parameters)
    };
    (0..COUNT).map(lemma).collect()
}
