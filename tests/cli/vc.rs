//! `jbound vc`, under both solvers.

use crate::support::{JAVAC, Project, items};
use serde_json::Value;
use std::collections::BTreeSet;
use std::fmt::Write;

const SOLVERS: [&str; 2] = ["z3", "cvc5"];

/// With the classes of one source of `testdata/contracts`, and a contracts file as `c`.
pub fn example(class: &str, contracts: &str) -> Project {
    let project = Project::new();
    project.copy(&format!("testdata/contracts/{class}.java"), &format!("{class}.java"));
    project.copy(&format!("testdata/contracts/{contracts}.contracts"), "c");
    project.shell(&format!("{JAVAC} -g -d classes {class}.java")).exits(0);
    project
}

fn verify(project: &Project, flags: &str) -> Value {
    project.jbound(&format!("vc classes --contracts c --output vc --format json {flags}")).json()
}

fn method<'a>(report: &'a Value, name: &str) -> &'a Value {
    items(&report["methods"]).iter().find(|method| method["method"] == name).unwrap()
}

fn results<'a>(method: &'a Value, kind: &str) -> Vec<&'a str> {
    let of_kind = items(&method["obligations"]).iter().filter(|obligation| obligation["kind"] == kind);
    of_kind.map(|obligation| obligation["result"].as_str().unwrap()).collect()
}

#[test]
fn the_copying_loop_needs_bounds_on_its_counter_only_in_plain_mode() {
    let project = example("Examples", "version1");
    for solver in SOLVERS {
        let hybrid = verify(&project, &format!("--solver {solver}"));
        assert_eq!(method(&hybrid, "copyFirst")["verified"], true, "{solver}");
        assert!(results(method(&hybrid, "copyFirst"), "access").is_empty());
        let plain = verify(&project, &format!("--solver {solver} --plain"));
        assert_eq!(results(method(&plain, "copyFirst"), "ensures"), ["refuted"], "{solver}");
        assert_eq!(results(method(&plain, "copyFirst"), "access"), ["proved", "refuted"], "{solver}");
    }
    project.edit("c", "invariant A[i - 1] == A[0]", "invariant A[i - 1] == A[0] && 1 <= i && i <= A.length");
    for solver in SOLVERS {
        assert_eq!(method(&verify(&project, &format!("--solver {solver} --plain")), "copyFirst")["verified"], true);
    }
}

#[test]
fn the_sparse_product_is_proved_and_a_wrong_contract_for_it_is_refuted() {
    let project = example("Examples", "version1");
    for solver in SOLVERS {
        let report = verify(&project, &format!("--solver {solver}"));
        assert_eq!(report["assumptions"], serde_json::json!(["exclusive-access"]));
        assert_eq!(results(method(&report, "multiply"), "access"), ["proved", "proved"], "{solver}");
        let failed = items(&report["methods"]).iter().filter(|method| method["verified"] != true);
        assert_eq!(failed.map(|method| &method["method"]).collect::<Vec<_>>(), ["sumOfThree"], "{solver}");
    }
    project.edit("c", "column[k] < x.length", "column[k] <= x.length");
    for solver in SOLVERS {
        let report = verify(&project, &format!("--solver {solver}"));
        assert_eq!(results(method(&report, "multiply"), "access"), ["proved", "refuted"], "{solver}");
        let model = items(&method(&report, "multiply")["obligations"][1]["model"]);
        let value = |name: &str| &model.iter().find(|binding| binding["name"] == name).unwrap()["value"];
        assert_eq!(value("the index"), value("x.length"), "{solver}");
    }
}

#[test]
fn no_contract_that_the_jvm_breaks_is_verified() {
    let project = example("Semantics", "semantics");
    let broken = project.shell("java -cp classes Semantics").exits(0).stdout;
    for solver in SOLVERS {
        let report = verify(&project, &format!("--solver {solver}"));
        let failed = items(&report["methods"]).iter().filter(|method| method["verified"] != true);
        let failed: BTreeSet<_> = failed.map(|method| method["method"].as_str().unwrap()).collect();
        assert_eq!(failed, broken.lines().collect(), "{solver}");
        // What rests on a condition that failed is not shown as proved.
        assert_eq!(results(method(&report, "wrongInvariant"), "ensures"), ["refuted"]);
        assert_eq!(results(method(&report, "wrongInvariant"), "invariant-kept"), ["proved"]);
        assert_eq!(results(method(&report, "wrongUsesThatInTurn"), "ensures"), ["refuted"]);

        let plain = verify(&project, &format!("--solver {solver} --plain"));
        assert!(broken.lines().all(|name| method(&plain, name)["verified"] == false), "{solver}");
    }
}

#[test]
fn arithmetic_is_that_of_the_jvm() {
    let operators = ["+", "-", "*", "/", "%", "<<", ">>", ">>>", "&", "|", "^"];
    let pairs = [("MIN_VALUE", "-1"), ("MAX_VALUE", "33"), ("MIN_VALUE + 0x5a7", "-250")];
    let (mut methods, mut calls, mut count) = (String::new(), String::new(), 0);
    let mut add = |ty: &str, expression: &str, (x, y): (&str, &str)| {
        let x = format!("{}.{x}", if ty == "int" { "Integer" } else { "Long" });
        writeln!(methods, "static long m{count}({ty} x, {ty} y) {{ return {expression}; }}").unwrap();
        let format = format!("method A.m{count}%n requires x == %d && y == {y} ensures result == %d%n");
        writeln!(calls, "System.out.printf(\"{format}\", {x}, m{count}({x}, {y}));").unwrap();
        count += 1;
    };
    for (index, operator) in operators.iter().enumerate() {
        for (turn, ty) in ["int", "long"].into_iter().enumerate() {
            add(ty, &format!("x {operator} y"), pairs[0]);
            add(ty, &format!("x {operator} y"), pairs[1 + (index + turn) % 2]);
            add(ty, &format!("x {operator} {}", pairs[2 - turn].1), pairs[2]);
        }
    }
    for unary in ["-x", "(byte) x", "(char) x", "(short) ~x", "(int) x", "x < y ? 1 : 0"] {
        add("long", unary, pairs[0]);
        add("int", unary, pairs[2]);
    }
    let project = Project::new();
    project.compile(&format!("class A {{ {methods} public static void main(String[] a) {{ {calls} }} }}"), "-g");
    project.shell("(echo jbound-contracts 1; java -cp classes A) > c").exits(0);
    for solver in SOLVERS {
        let report = verify(&project, &format!("--solver {solver} --plain --effort 5"));
        for index in 0..count {
            assert_eq!(method(&report, &format!("m{index}"))["verified"], true, "{solver} m{index} in {methods}");
        }
    }
}

#[test]
fn other_threads_are_ruled_out_only_where_the_output_says_so() {
    let project = Project::new();
    project.compile("public class A { public static int f(int[] a) { a[0] = 5; return a[0]; } }", "-g");
    project.write("c", "jbound-contracts 1\nmethod A.f\nrequires a.length > 0\nensures result == 5");
    let run = |flags: &str| project.jbound(&format!("vc classes --contracts c -o vc --solver z3 {flags}"));
    run("").exits(1).prints("other threads may write it").omits("exclusive-access");
    run("--assume single-threaded").exits(0).prints("single-threaded").prints("no certificate holds its proofs");
    project.edit("c", "result == 5", "result == a[0]");
    run("").exits(0).prints("exclusive-access: no other thread writes");
}

#[test]
fn a_requires_that_cannot_hold_verifies_nothing() {
    let project = example("Examples", "version1");
    project.write("c", "jbound-contracts 1\nmethod Examples.swap\nrequires a[i] < a[i]\nensures false");
    project.jbound("vc classes --contracts c -o vc --solver z3").exits(1).prints("can never hold");
}

#[test]
fn what_cannot_be_expressed_is_named() {
    let project = Project::new();
    let source =
        "public class A { static int f(int n) { if (n == 0) n++; while (n < 9) { n += 2; n += 3; } return n; } }";
    project.compile(source, "-g");
    project.write("c", "jbound-contracts 1\nmethod A.f\nensures result >= 9");
    project.jbound("vc classes --contracts c -o vc --solver z3").exits(0);
    // The `if` now jumps into the middle of the loop.
    project.patch("classes/A.class", &[0x1a, 0x9a, 0, 6], &[0x1a, 0x9a, 0, 15]);
    project.jbound("vc classes --contracts c -o vc --solver z3").exits(1).prints("a loop has a second entry");
}

#[test]
fn a_solver_that_runs_out_of_steps_says_unknown() {
    let project = Project::new();
    project.compile("public class A { static void f(int x, int y, int z) {} }", "-g");
    let contract = "requires x > 0 && y > 0 && z > 0\nensures x * x * x + y * y * y != z * z * z";
    project.write("c", format!("jbound-contracts 1\nmethod A.f\n{contract}"));
    for solver in SOLVERS {
        project.jbound(&format!("vc classes --contracts c -o vc --solver {solver}")).exits(1).prints("1 unknown");
    }
}

#[test]
fn the_files_stand_alone_and_replace_those_of_the_last_run() {
    let project = example("Examples", "version1");
    project.write("vc/mine.smt2", "(check-sat)");
    project.jbound("vc classes --contracts c -o vc --plain").exits(0).prints("none was run").omits("verified");
    let total = verify(&project, "--jobs 1")["summary"]["obligations"].as_u64().unwrap() as usize;
    assert_eq!(project.path("vc").read_dir().unwrap().count(), total + 2);
    project.shell("\"$JBOUND\" vc classes --contracts c -o again -j 4 && diff -r -x mine.smt2 vc again").exits(0);
    for solver in SOLVERS {
        assert_eq!(project.shell(&format!("{solver} vc/0002-Examples.copyFirst.smt2")).stdout, "unsat\n");
    }
}

#[test]
fn bad_usage_is_explained() {
    let project = Project::new();
    project.jbound("vc demo.jar -o vc").exits(2).says("--contracts");
    project.jbound("vc demo.jar --all -o demo.jar").exits(2).says("cannot make demo.jar");
    project.shell("PATH=src \"$JBOUND\" vc demo.jar --all -o vc --solver cvc5").exits(2).says("cannot find `cvc5`");
}

#[test]
fn contracts_of_classes_that_are_not_reported_on_are_named_and_then_counted() {
    let project = Project::new();
    let methods: String = (0..10).map(|n| format!("static int f{n}(int[] a) {{ return a[{n}]; }}")).collect();
    project.compile(&format!("class A {{ {methods} }} class B {{ }}"), "-g");
    project.jbound("infer classes --output c").exits(0);
    let run = project.jbound("vc classes --contracts c --include B --output vc").exits(0);
    run.prints("A.f7, whose class is not reported on").prints("2 more, which obligations.json names");
    assert_eq!(items(&verify(&project, "--include B")["left_out"]).len(), 10);
}
