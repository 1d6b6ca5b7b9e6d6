use super::invariants::checked_lift;
use crate::classfile::{Class, parse};
use crate::ir::{Op, Printer, Value};
use crate::testing::{compile, compile_to_bytes, method};
use std::sync::LazyLock;

const SOURCE: &str = r#"
class Shown {
    static int[] TABLE;
    int[] data;
    static int search(int key, int[] vec) {
        int low = 0;
        int high = vec.length - 1;
        while (high > low) {
            int mid = (high - low) / 2 + low;
            if (key == vec[mid]) return mid;
            else if (key < vec[mid]) high = mid - 1;
            else low = mid + 1;
        }
        return -1;
    }
    void accesses(int[] a, long wide, int i, int[][] m, Object o, String s) {
        int j = i;
        a[j] = data[i + 1];
        a[i++] += TABLE[i - (j - 1)];
        m[(i + j) * 2][-i] = ((int[]) o)[(int) (wide >>> 3) & 7];
        a[i < j ? i : j + 1] = a[Math.min(s.length(), "x".indexOf(s))];
        o = new String[] {s};
    }
    int order(int[] a, int i, long n) {
        a[i] = i++ + order(a, i, n);
        try { return n > 0 ? a[0]++ : 2; } catch (Error e) { throw e; }
    }
}"#;

static CLASS: LazyLock<Class> = LazyLock::new(|| compile(&[("Shown.java", SOURCE)]).remove(0));

fn with_printer<T>(
    class: &Class,
    name: &str,
    is_wanted: fn(&Op) -> bool,
    print: impl Fn(&Printer, Value) -> T,
) -> Vec<T> {
    let method = method(class, name);
    let body = checked_lift(class, method);
    let printer = Printer::new(class, method, &body);
    let values = (0..body.nodes.len() as u32).map(Value).filter(|&value| is_wanted(&body.node(value).op));
    values.map(|value| print(&printer, value)).collect()
}

fn accesses(class: &Class) -> Vec<String> {
    with_printer(
        class,
        "accesses",
        |op| matches!(op, Op::Load { .. } | Op::Store { .. }),
        |printer, value| printer.expression(value),
    )
}

fn listing(name: &str) -> Vec<String> {
    let method = method(&CLASS, name);
    let lines = Printer::new(&CLASS, method, &checked_lift(&CLASS, method)).listing();
    lines.iter().map(|line| format!("{}. {}", line.bci, line.text)).collect()
}

#[test]
fn accesses_read_as_in_the_source() {
    let expected = [
        "this.data[i + 1]",
        "a[j]",
        "a[i++]",
        "TABLE[i - (j - 1)]",
        "a[i++]",
        "m[(i + j) * 2]",
        "((int[]) o)[(int) (wide >>> 3) & 7]",
        "m[(i + j) * 2][-i]",
        "a[Math.min(s.length(), \"x\".indexOf(s))]",
        "a[i < j ? i : j + 1]",
        "(new String[1])[0]",
    ];
    assert_eq!(accesses(&CLASS), expected);
}

#[test]
fn locals_have_names_without_debug_data() {
    let class = parse(&compile_to_bytes(&[("Shown.java", SOURCE)], "-g:none")[0]).unwrap();
    assert_eq!(accesses(&class)[..2], ["this.data[arg2 + 1]", "arg0[local8]"]);
}

#[test]
fn values_are_named_after_their_variables() {
    let is_wanted = |op: &Op| matches!(op, Op::Parameter(_) | Op::Phi(_) | Op::Length(_) | Op::Binary(..));
    let names = with_printer(&CLASS, "search", is_wanted, |printer, value| printer.name(value));
    assert_eq!(
        names[..9],
        ["key", "vec", "vec.length", "high", "low", "high", "high - low", "(high - low) / 2", "mid"]
    );
}

#[test]
fn lists_binary_search() {
    let expected = [
        "0. low := 0",
        "2. high := vec.length - 1",
        "7. if (high <= low) goto 56",
        "12. mid := (high - low) / 2 + low",
        "21. if (key != vec[mid]) goto 32",
        "29. return mid",
        "32. if (key >= vec[mid]) goto 48",
        "40. high := mid - 1",
        "45. goto 53",
        "48. low := mid + 1",
        "53. goto 7",
        "56. return -1",
    ];
    assert_eq!(listing("search"), expected);
}

#[test]
fn a_listing_saves_what_a_store_would_make_stale() {
    let expected = [
        "0. i$1 := i",
        "0. i$2 := i",
        "0. i := i + 1",
        "6. a[i$1] := i$2 + this.order(a, i, n)",
        "14. on exception goto 34",
        "15. if (n <= 0L) goto 32",
        "21. $13 := a[0]",
        "25. a[0] := $13 + 1",
        "29. $18 := $13",
        "29. goto 33",
        "32. $18 := 2",
        "33. return $18",
        "34. $19 := <exception>",
        "34. e := $19",
        "36. throw e",
    ];
    assert_eq!(listing("order"), expected);
}
