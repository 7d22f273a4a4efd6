//! Any bytes as one annotation in a fixed C file. The first byte says where it stands.

#![no_main]

const DECLARATIONS: &str = "
struct node { struct node *next; int data; };
struct box { void *item; int cells[4][2]; unsigned flag : 1; union { long word; char bytes[8]; } as; };
enum { CAP = 8 };
int counter;
/*@ type List<T>(struct node *p) : seq<T> {
      case p == NULL => [];
      case freeable(p), p->data |-> ?x :: T, p->next |-> ?n, ?xs :: List<T>(n) => [x] ++ xs;
    }
    datatype tree = Leaf | Node(tree left, int key, tree right);
    lemma positive(int n) requires n > 1; ensures n > 0; @*/
";

/// The C before and after: a declaration, a function's contract, a typedef's, a loop's, a statement.
const PLACES: [(&str, &str); 5] = [
    ("", "int last;"),
    ("", "int f(struct node *p, struct box *b, int *a, int n) { return n; }"),
    ("", "typedef int (*callback)(struct node *p, int n);"),
    ("void f(struct node *p, int *a, int n) {", "for (int i = 0; i < n; i++) a[i] = 0; }"),
    ("void f(struct node *p, int *a, int n) { int cells[2];", "}"),
];

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let Some((place, text)) = input.split_first() else { return };
    let (before, after) = PLACES[usize::from(place.wrapping_sub(b'0')) % PLACES.len()];
    sepal_fuzz::load(
        &[format!("{DECLARATIONS}{before}\n/*@").as_bytes(), text, format!("@*/\n{after}\n").as_bytes()]
            .concat(),
    );
});
