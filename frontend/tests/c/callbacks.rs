//! Nothing unchecked may take a function-pointer type that has a contract.

use sepal_memmodel::ctype::CType;
use sepal_memmodel::diagnostic::Code;
use sepal_memmodel::ir::{ExprKind, StmtKind};

use crate::support::{Reach, assert_twins, check};

const DECLARATIONS: &str = "
    /*@ ensures result >= 0; @*/ typedef int (*weight)(int x);
    /*@ ensures result >= 1; @*/ typedef int heavy(int x);
    typedef int (*plain)(int);
    int g(int), h(int); long other(int);
    weight w; heavy *v; plain p; void *raw; int c;
    struct holder { weight f; };";

#[test]
fn conversions() {
    let cases = [
        ("w = «p¦g»;", "converted to a function pointer"),
        ("w = «v¦w»;", "converted to a function pointer"),
        ("v = «w¦&g»;", "converted to a function pointer"),
        ("w = «raw¦0»;", "converted to a function pointer"),
        ("w = (weight)«p¦(plain)*g»;", "converted to a function pointer"),
        ("w = (weight)«other¦(void *)g»;", "converted to a function pointer"),
        ("w = c ? g : «p¦c ? w : 0»;", "converted to a function pointer"),
        ("w = (c, «p¦h»);", "converted to a function pointer"),
        ("struct holder s = { «p¦g» };", "converted to a function pointer"),
        ("weight list[] = { g, «p¦h» };", "converted to a function pointer"),
        ("void take(weight); take(«p¦g»);", "converted to a function pointer"),
        ("weight *q = (weight *)«(char *)raw¦raw»;", "pointer to function pointers"),
        ("weight *q = (weight *)&«p¦w»;", "pointer to function pointers"),
        ("plain *q = «(plain *)&w¦&p»; p = w;", "can't lose"),
        ("plain *q = &«w¦p»;", "expected"),
        ("void take(weight); void (*q)(«plain¦weight») = take;", "expected"),
        ("((«long¦int» (*)(int))w)(1);", "another signature"),
    ];
    let cases = cases.map(|(body, words)| (format!("{DECLARATIONS} void f(void) {{ {body} }}"), words));
    assert_twins(Reach::Function, Code::Type, &cases.each_ref().map(|(text, words)| (text.as_str(), *words)));
}

#[test]
fn each_named_function_carries_the_contract_to_check() {
    let checked =
        check(format!("{DECLARATIONS} heavy declared; weight f(void) {{ return c ? &g : (weight)h; }}"))
            .clean();
    let StmtKind::Return(Some(value)) = &checked.body("f").block.statements[0].kind else { panic!() };
    let ExprKind::Conditional(_, then, otherwise) = &value.kind else { panic!("{value:?}") };
    for branch in [then, otherwise] {
        assert!(matches!(branch.kind, ExprKind::FunctionAddress(_)), "{branch:?}");
        assert!(
            matches!(branch.ty.pointee(), Some(CType::Function(signature)) if signature.callback.is_some())
        );
    }
    assert_eq!(checked.function("declared").1.signature.callback, None);
}
