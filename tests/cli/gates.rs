//! `--fail-on`, `--min-score` and suppressions.

use crate::support::{JAVAC, Project, accesses_of};

#[test]
fn fail_on_counts_the_verdict_and_worse() {
    let project = Project::new();
    let status =
        |flags: &str| project.jbound(&format!("analyse demo.jar {flags}")).prints("proved safe").status.unwrap();
    for (class, expected) in [("Sort", [0, 0, 0]), ("Window", [0, 0, 1]), ("Statistics", [0, 1, 1])] {
        let gates = ["", "--fail-on fails", "--fail-on unproven"];
        assert_eq!(gates.map(|gate| status(&format!("--include demo.{class} {gate}"))), expected, "{class}");
    }
    project.jbound("analyse demo.jar --fail-on fails").says("Statistics.java:16: values[values.length]");
}

#[test]
fn min_score_is_a_percentage() {
    let project = Project::new();
    let gate = |score: &str| project.jbound(&format!("analyse demo.jar --include demo.Window --min-score {score}"));
    gate("50").exits(0).says_nothing();
    gate("50%").exits(0);
    gate("50.1%").exits(1).says("the score 50.0% is below --min-score 50.1%");
    gate("0.8").exits(0).says("asks for only 0.8%");
    gate("120").exits(2).says("from 0 to 100");
    project.jbound("analyse demo.jar --include demo.Main --min-score 100").exits(0);
}

#[test]
fn suppressed_findings_pass_gates_but_stay_in_the_score() {
    let project = Project::new();
    let plain = project.json("demo.jar");
    let report = project.json("demo.jar --fail-on fails --suppress 'demo.Stat*#last=a=b is known'");
    assert_eq!(report["summary"], plain["summary"]);
    assert_eq!(accesses_of(&report, "last")[0]["suppressed"], "a=b is known");
    let run = project.jbound("analyse demo.jar --by access --suppress 'demo.*=legacy' --fail-on unproven").exits(0);
    run.prints("5 findings, still in the score").omits("-->");
    project.jbound("analyse demo.jar --suppress 'demo.*=legacy' --min-score 100").exits(1);
    project.jbound("analyse demo.jar --suppress 'demo.Sort=old'").exits(0).says("`demo.Sort` covers no finding");
    project.jbound("analyse demo.jar --suppress demo.Window").exits(2).says("needs a reason");
}

#[test]
fn a_suppression_covers_the_lambdas_of_its_method_and_no_others() {
    let project = Project::new();
    project.write(
        "A.java",
        "import java.util.function.*;
         public class A {
             public static Supplier<IntUnaryOperator> f(int[] a) { return () -> i -> a[i]; }
             public static IntUnaryOperator fToo(int[] a) { return i -> a[i + 1]; }
             public static ToIntFunction<int[]> refers() { return A::named; }
             public static int named(int[] a) { return a[2]; }
         }",
    );
    for compiler in [JAVAC, "ecj -8 -proc:none"] {
        project.shell(&format!("rm -rf classes && {compiler} -g -d classes A.java")).exits(0);
        let run = project.jbound("analyse classes --by access --suppress 'A#f=why' --suppress 'A#refers=why'");
        run.omits("[i]`").prints("[i + 1]`").prints("`a[2]`");
    }
}
