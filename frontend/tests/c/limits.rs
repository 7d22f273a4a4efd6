//! Input far beyond real code is accepted or refused by name, and never crashes or hangs.

use proptest::prelude::RngExt;
use proptest::test_runner::{RngAlgorithm, TestRng};
use sepal_memmodel::diagnostic::Code;

use crate::support::{check, input, with_large_stack};

/// Repeats each `«part»` of `pattern`.
fn nested(pattern: &str, depth: usize) -> String {
    let parts = pattern.split(['«', '»']).enumerate();
    parts.map(|(index, part)| if index % 2 == 0 { part.into() } else { part.repeat(depth) }).collect()
}

#[track_caller]
fn assert_refused(text: &str, limit: &str) {
    let checked = check(text);
    let problems = checked.problems();
    let first = problems.first().map(|(_, problem)| problem);
    let is_refusal = first.is_some_and(|found| {
        found.code == Code::Unsupported && found.message.contains(limit) && found.span.is_some()
    });
    assert!(is_refusal, "{text:.80}: {first:?}");
}

#[test]
fn depth() {
    let cases = [
        ("int f(int x) { return «(»x«)»; }", 990, "nesting"),
        ("void f(void) { «{»«}» }", 990, "nesting"),
        ("int «(»x«)»;", 990, "nesting"),
        ("«struct { »int a;« } a;»", 990, "nesting"),
        ("int x = «{»1«}»;", 990, "nesting"),
        ("int f(int x) { return «f(»x«)»; }", 200, "nesting"),
        ("#if «(»1«)»\n#endif", 990, "nesting"),
        ("#if «!»1\n#endif", 990, "nesting"),
        ("#define F(x) x\nint x = «F(»1«)»;", 200, "limit"),
        ("int f(int x) { return «x + »x; }", 4900, "chained"),
        ("int f(int x) { return «!»x; }", 4900, "chained"),
        ("int f(int x) { return «sizeof »x; }", 4900, "chained"),
        ("int f(int x) { return «(int)»x; }", 4900, "chained"),
        ("int f(int x) { return «x = »x; }", 4900, "chained"),
        ("int f(int x) { return «x ? x, x : »x; }", 1600, "chained"),
        ("int f(int x) { return «x ? »x« : x»; }", 4900, "chained"),
        ("struct s { struct s *n; }; void f(struct s *p) { p«->n»; }", 4900, "chained"),
        ("void f(int x) { «if (x) x++; else »; }", 4900, "chained"),
        ("void f(int x) { «if (x) {} else »; }", 4900, "chained"),
        ("void f(int x) { «while (x) »; }", 4900, "chained"),
        ("void f(int x) { «do »;« while (x);» }", 2400, "chained"),
        ("void f(int x) { switch (x) { «case __COUNTER__: »; } }", 4900, "chained"),
        ("int «*»p;", 1900, "chained"),
        ("int x = «sizeof(char[»1«])»;", 12, "limit"),
        ("«typeof(»int«)» x;", 12, "limit"),
        ("int *f(int *p) { return «(typeof(»p«))p»; }", 6, "limit"),
    ];
    for (pattern, accepted, limit) in cases {
        with_large_stack(|| drop(check(nested(pattern, accepted)).clean()));
        assert_refused(&nested(pattern, 6000), limit);
    }
}

#[test]
fn chains_inside_chains_add_up() {
    let text = |depth| {
        format!("int f(int x) {{ return {}x{}; }}", "(".repeat(depth), nested("« + x»)", 2000).repeat(depth))
    };
    with_large_stack(|| drop(check(text(2)).clean()));
    assert_refused(&text(3), "chained");
}

#[test]
fn length_alone_is_no_problem() {
    for pattern in [
        "void f(int x) { «x++; if (x) { x--; } »}",
        "void f(int x) { «x++, »x; }",
        "int a[] = { «-1, »};",
        "int a[][1] = { «{ 1 }, »};",
    ] {
        check(nested(pattern, 6000)).clean();
    }
}

#[test]
fn backtracking() {
    assert_refused(&nested("void f(void) { «++ »; }", 60), "steps of parsing");
    let costly = nested("void NAME(void) { «++ »; «++ »; ?: }\n", 19);
    let many = check((0..12).map(|n| costly.replace("NAME", &format!("f{n}"))).collect::<String>());
    assert!(many.problems().iter().any(|(_, problem)| problem.message.contains("steps of parsing in all")));
    assert_refused(&nested("void f(«void (*)(»int,«)»);", 60), "steps of parsing");
}

#[test]
fn growth() {
    let doubling = |line: fn(usize) -> String| (1..60).map(line).collect::<String>();
    let macros = doubling(|n| format!("#define M{n} M{0} M{0}\n", n - 1));
    assert_refused(&format!("#define M0 {}\n{macros}M59", "; ".repeat(1000)), "tokens after macro expansion");
    assert_refused(&nested("#define S(x) #x\n#define T(x) S(x x)\n«T(»a«)»", 60), "steps of preprocessing");
    let types = doubling(|n| format!("typedef void (*t{n})(t{0}, t{0});", n - 1));
    assert_refused(&format!("typedef int t0; {types}"), "parts in one type");
    assert_refused("void f(void) { char a[] = { [0 ... 1L << 40] = 1 }; }", "initialised elements");
    assert_refused("#include \"main.c\"", "nested includes");
    assert_refused(&" ".repeat(17 << 20), "bytes of source text");
}

#[test]
fn damaged_programs_never_panic() {
    let random = &mut TestRng::from_seed(RngAlgorithm::ChaCha, &[3; 32]);
    let mut refused = 0;
    for name in ["program.c", "types.c", "macros.c"] {
        let text = std::fs::read_to_string(input(name)).unwrap();
        let words: Vec<&str> = text.split_inclusive(|c: char| !c.is_alphanumeric() && c != '_').collect();
        for _ in 0..20 {
            let mut damaged = words.clone();
            for _ in 0..3 {
                damaged[random.random_range(0..words.len())] = words[random.random_range(0..words.len())];
            }
            let checked = check(damaged.concat());
            refused += checked
                .problems()
                .first()
                .map_or(0, |(_, problem)| usize::from(!checked.place(problem).0.is_empty()));
        }
    }
    assert!(refused > 40, "{refused}");
}
