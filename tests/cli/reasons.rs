//! What the solver says of the accesses that it cannot prove, and what each domain adds.

use crate::support::{Project, accesses_of, verdict_in};
use serde_json::{Value, json};

fn last_in<'a>(report: &'a Value, method: &str) -> &'a Value {
    accesses_of(report, method).last().unwrap()
}

#[test]
fn each_reason_names_the_cause() {
    let project = Project::new();
    project.compile(
        "public class A {
             public int at;
             public static int caller(int[] a, int i) { return a[i]; }
             public static int overflow(int[] a, int i, int n) { return i < 0 || n < 1 || i + n > a.length ? 0 : a[i]; }
             public int field() { return (new int[4])[at]; }
             public static int content(int[] a) { return a.length == 0 ? 0 : a[a[0]]; }
             public static int call(java.util.Random r) { return (new int[4])[r.nextInt(4)]; }
             public static int cast(double d) { return (new int[4])[(int) d]; }
             public static int local() { int[] a = new int[4]; int s = 0; for (int i = 0; i <= 4; i++) s += a[i]; return s; }
             public static int masked(int[] table, byte[] b) { return b.length == 0 ? 0 : table[b[0] & 15]; }
         }",
        "-g",
    );
    let report = project.json("classes");
    for (method, reason) in [
        ("caller", "depends-on-caller"),
        ("overflow", "overflow"),
        ("field", "field"),
        ("content", "array-content"),
        ("call", "call-result"),
        ("cast", "non-linear"),
        ("local", "no-invariant"),
        ("masked", "depends-on-caller"),
    ] {
        assert_eq!(last_in(&report, method)["reason"], reason, "{method}");
    }
}

#[test]
fn conditions_are_the_weakest_and_leave_the_access_reachable() {
    let project = Project::new();
    project.compile(
        "public class A {
             public static void prefix(int[] a, int n) { for (int i = 0; i < n; i++) a[i] = 0; }
             public static void window(int[] a, int off, int n) { for (int i = 0; i < n; i++) a[off + i] = 0; }
             public static void pair(int[] a, int[] b) { for (int i = 0; i < a.length; i++) b[i] = 0; }
             public static void text(int[] a, String s) { for (int i = 0; i < s.length(); i++) a[i] = 0; }
             public static void masked(int[] a, int x) { a[x >>> 28] = 0; }
             public static void inclusive(int[] a) { for (int i = 0; i <= a.length; i++) a[i] = 0; }
         }",
        "-g",
    );
    let report = project.json("classes");
    for (method, condition) in [
        ("prefix", json!("n <= a.length")),
        ("window", json!("0 <= off && off + n <= a.length")),
        ("pair", json!("a.length <= b.length")),
        ("text", json!("s.length() <= a.length")),
        ("masked", json!("16 <= a.length")),
        ("inclusive", Value::Null),
    ] {
        assert_eq!(last_in(&report, method)["safe_if"], condition, "{method}");
        assert_eq!(last_in(&report, method)["verdict"], "unproven", "{method}");
    }
}

#[test]
fn each_domain_proves_what_needs_its_shape() {
    let project = Project::new();
    project.compile(
        "public class A {
             public static void bound(int[] a) { for (int i = 0; i < a.length; i++) a[i] = 0; }
             public static void difference(int[] a) { for (int i = 0, n = 0; i < a.length; i++) if (i % 3 == 0) a[n++] = 0; }
             public static void ratio(int[] a) { for (int i = 0, j = 0; i < a.length / 3; i++, j += 3) a[j + 2] = 0; }
         }",
        "-g",
    );
    for (domain, proved) in [("intervals", 1), ("octagons", 2), ("polyhedra", 3), ("auto", 3)] {
        let report = project.json(&format!("classes --domain {domain}"));
        let verdicts = ["bound", "difference", "ratio"].map(|method| verdict_in(&report, method) == "safe");
        assert_eq!(verdicts, [0, 1, 2].map(|rung| rung < proved), "{domain}");
    }
}

#[test]
fn a_contradictory_guard_makes_an_access_unreachable() {
    let project = Project::new();
    project.compile(
        "public class A {
             public static int dead(int[] a, int x) { return x > 5 && x < 3 ? a[-1] : 0; }
             public static int alive(int[] a, int x) { return x > 5 && x + x < 3 ? a[-1] : 0; }
         }",
        "-g",
    );
    let report = project.json("classes");
    assert_eq!([verdict_in(&report, "dead"), verdict_in(&report, "alive")], ["unreachable", "fails"]);
}
