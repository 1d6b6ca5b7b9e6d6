//! `--baseline` and `--write-baseline`.

use crate::support::{Project, encodings, in_repository};
use serde_json::json;

const BEFORE: &str = "
import java.util.function.*;
public class A {
    public static int f(int[] a, int k) {
        int sum = 0;
        for (int i = 0; i < k; i++) sum += a[i];
        return sum;
    }
    public static IntUnaryOperator g(int[] a) { return i -> a[i]; }
    public static Object h(int[] a) { return new Object() { public int hashCode() { return a[0]; } }; }
}";

fn with_baseline(source: &str) -> Project {
    let project = Project::new();
    project.compile(source, "-g");
    project.jbound("analyse classes --write-baseline known").exits(0);
    project
}

#[test]
fn a_baseline_survives_edits_around_its_findings_and_other_compilers() {
    let project = with_baseline(BEFORE);
    let moved = "public class A {\n\n static Runnable first() { new Object() { }; return () -> { }; }\n";
    let after =
        BEFORE.replace("public class A {", moved).replace("int sum = 0;", "int sum = k * k;").replace("sum", "total");
    project.compile(&after, "-g:none");
    let unchanged = || {
        project
            .jbound("analyse classes --baseline known --write-baseline again")
            .exits(0)
            .prints("0 new, 3 known, 0 stale");
        assert_eq!(project.read("again"), project.read("known"));
    };
    unchanged();
    project.shell("rm -r classes && ecj -8 -proc:none -g -d classes src/A.java").exits(0);
    unchanged();
}

#[test]
fn a_second_identical_finding_is_new() {
    let project = with_baseline(BEFORE);
    project.compile(&BEFORE.replace("return sum;", "for (int i = 0; i < -k; i++) sum += a[i];\nreturn sum;"), "-g");
    let run = project.jbound("analyse classes --baseline known --format json").exits(1);
    let run = run.says("1 access is not proved in bounds and not in the baseline").says("A.java:7: a[i]");
    assert_eq!(run.json()["baseline"], json!({"new": 1, "known": 3, "stale": 0}));
    project.jbound("analyse classes --baseline known --fail-on fails").exits(0);
    project.jbound("analyse classes --baseline known --write-baseline ./known").exits(0).prints("0 new, 4 known");
    project.jbound("analyse classes --baseline known").exits(0);
}

#[test]
fn stale_entries_are_counted_and_fail_nothing() {
    let project = Project::new();
    project.jbound("analyse demo.jar --write-baseline known").exits(0);
    let run = project.jbound("analyse demo.jar --baseline known --assume single-threaded").exits(0);
    run.prints("0 new, 4 known, 1 stale").says("1 entry of the baseline is stale");
    project.jbound("analyse demo.jar --baseline known --include demo.Window").exits(0).prints("1 known, 0 stale");
}

#[test]
fn a_finding_may_get_better_but_not_worse() {
    let project = Project::new();
    project.jbound("analyse demo.jar --write-baseline known").exits(0);
    project.edit("known", "] unproven", "] fails");
    project.jbound("analyse demo.jar --baseline known").exits(0);
    project.edit("known", ".length] fails", ".length] unproven");
    project.jbound("analyse demo.jar --baseline known").exits(1).prints("1 new, 4 known, 1 stale");
}

/// The sample must never be regenerated: users have files like it in their repositories.
#[test]
fn a_baseline_of_version_1_is_still_read_in_any_encoding() {
    let project = Project::new();
    let sample = std::fs::read_to_string(in_repository("testdata/demo-v1.baseline")).unwrap();
    assert!(sample.lines().skip(2).is_sorted());
    for bytes in encodings(&format!("{sample}# déjà vu\n")) {
        project.write("known", bytes);
        project.jbound("analyse demo.jar --baseline known").exits(0).prints("0 new, 5 known, 0 stale");
    }
}

#[test]
fn a_baseline_that_cannot_be_used_is_an_error_and_is_kept() {
    let project = Project::new();
    project.jbound("analyse demo.jar --baseline known").exits(2).says("--write-baseline makes one");
    project.write("known", "jbound-baseline 99\n");
    project.jbound("analyse demo.jar --baseline known").exits(2).says("known:1: the baseline has version 99");
    project.jbound("analyse demo.jar gone.jar --write-baseline known").exits(2).says("left as it was");
    assert_eq!(project.read("known"), "jbound-baseline 99\n");
}
