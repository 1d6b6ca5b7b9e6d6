//! The flags, the JSON and the exit status of `analyse`.

use crate::support::{JAVAC, Project, accesses_of, items, verdict_in};
use serde_json::json;

const EVERY_VERDICT: &str = "
public class A {
    public static int safe(int[] a) { return a.length > 0 ? a[0] : 0; }
    public static void open(int[] a) { a[3] = 1; }
    public static int fails(int[] a) { return a[-1]; }
    public static int dead(int[] a) { return a.length < 0 ? a[0] : 0; }
    public static int[] literal() { return new int[] {1, 2}; }
}";

#[test]
fn the_summary_counts_initialisers_and_unreachable_accesses_apart() {
    let project = Project::new();
    project.compile(EVERY_VERDICT, "-g");
    let report = project.json("classes");
    let proved_of_fails = u8::from(accesses_of(&report, "fails")[0]["upper"] == true);
    let expected = json!({
        "accesses": 3, "initialisers": 2, "safe": 1, "unproven": 1, "fails": 1, "unreachable": 1,
        "score": 1.0 / 3.0, "check_score": f64::from(3 + proved_of_fails) / 6.0,
    });
    assert_eq!(report["summary"], expected);
    assert_eq!((&report["schema"], &report["assumptions"], &report["skipped"]), (&json!(1), &json!([]), &json!([])));
    assert_eq!(items(&report["accesses"]).len(), 6);
    assert_eq!(["safe", "fails", "dead"].map(|method| verdict_in(&report, method)), ["safe", "fails", "unreachable"]);
    assert!(accesses_of(&report, "literal").iter().all(|it| it["initialiser"] == true && it["verdict"] == "safe"));
    let expected = json!({
        "class": "A", "method": "open", "descriptor": "([I)V", "bci": 3, "source": "A.java", "line": 4,
        "kind": "store", "expression": "a[3]", "initialiser": false, "verdict": "unproven",
        "lower": true, "upper": false, "reason": "depends-on-caller", "droppable": "lower", "loop_depth": 0,
    });
    for (field, value) in expected.as_object().unwrap() {
        assert_eq!(accesses_of(&report, "open")[0].get(field), Some(value), "{field}");
    }
}

#[test]
fn what_is_not_known_is_null() {
    let project = Project::new();
    project.compile(EVERY_VERDICT, "-g:none");
    assert!(
        items(&project.json("classes")["accesses"]).iter().all(|it| it["source"].is_null() && it["line"].is_null())
    );
    let summary = &project.json("demo.jar --include demo.Main")["summary"];
    assert_eq!(
        (&summary["score"], &summary["check_score"], &summary["initialisers"]),
        (&json!(null), &json!(null), &json!(4))
    );
}

#[test]
fn assumptions_take_effect_and_are_named() {
    let project = Project::new();
    assert_eq!(verdict_in(&project.json("demo.jar"), "first"), "unproven");
    let report = project.json("demo.jar --assume sealed-packages --assume single-threaded");
    assert_eq!(report["assumptions"], json!(["single-threaded", "sealed-packages"]));
    assert_eq!(verdict_in(&report, "first"), "safe");
    for format in ["text", "sarif", "html", "csv", "markdown"] {
        project
            .jbound(&format!("analyse demo.jar --assume single-threaded --format {format}"))
            .prints("single-threaded");
    }
}

#[test]
fn a_closed_world_starts_at_the_entry_or_the_manifest() {
    let project = Project::new();
    assert_eq!(verdict_in(&project.json("demo.jar"), "sumOfFirst"), "unproven");
    for (flag, entry) in [("--closed-world", "demo.Main"), ("--entry demo.Main.main", "demo.Main.main")] {
        let report = project.json(&format!("demo.jar {flag}"));
        assert_eq!((&report["assumptions"], &report["entries"]), (&json!(["closed-world"]), &json!([entry])));
        assert_eq!([verdict_in(&report, "sumOfFirst"), verdict_in(&report, "last")], ["safe", "unreachable"]);
    }
    project.jbound("analyse demo.jar --entry demo.Mane").exits(2).says("demo.Mane");
    project.shell("mkdir classes && cd classes && jar xf ../demo.jar demo").exits(0);
    project.jbound("analyse classes --closed-world").exits(2).says("Main-Class");
}

#[test]
fn the_domain_and_the_reach_of_the_analysis_can_be_chosen() {
    let project = Project::new();
    let verdict = |flags: &str, method| verdict_in(&project.json(&format!("demo.jar {flags}")), method).to_owned();
    assert_eq!([verdict("", "swap"), verdict("--intraprocedural", "swap")], ["safe", "unproven"]);
    let by_domain = ["intervals", "octagons", "polyhedra", "auto"].map(|it| verdict(&format!("--domain {it}"), "find"));
    assert_eq!(by_domain, ["unproven", "safe", "safe", "safe"]);
}

#[test]
fn filters_choose_what_is_reported() {
    let project = Project::new();
    let classes = |flags: &str| {
        let report = project.json(&format!("demo.jar {flags}"));
        let mut classes: Vec<_> =
            items(&report["accesses"]).iter().map(|it| it["class"].as_str().unwrap().to_owned()).collect();
        classes.dedup();
        classes
    };
    assert_eq!(classes("--include 'demo.S*' --exclude '*.Sort'"), ["demo.Search", "demo.Statistics"]);
    assert_eq!(classes("--include demo.Window --include demo.Sort"), ["demo.Sort", "demo.Window"]);
    let report = project.json("demo.jar --closed-world --include demo.Statistics");
    assert_eq!(verdict_in(&report, "sumOfFirst"), "safe", "the caller is still read");

    project.jbound("analyse demo.jar --include demo").exits(2).says("matches no class").says("`demo.*`");
    project.jbound("analyse demo.jar --include demo.Serch").exits(2).says("`demo.Search`");
    project.jbound("analyse demo.jar --exclude '*'").exits(2).says("leaves no class");
    project.jbound("analyse demo.jar --include 'a[b'").exits(2).says("unclosed");
}

#[test]
fn the_classpath_is_read_for_callees_but_not_reported() {
    let project = Project::new();
    project.compile(
        "public class A { public static int f() { return (new int[2])[B.one(new int[1])]; } }
         final class B { static int one(int[] a) { a[0] = 0; return 1; } }",
        "-g",
    );
    project.shell("mkdir lib && jar cf lib/b.jar -C classes B.class && rm classes/B.class").exits(0);
    assert_eq!(verdict_in(&project.json("classes"), "f"), "unproven");
    for classpath in ["lib/b.jar", "demo.jar::lib/b.jar", "'lib/*'", "classes:lib/b.jar"] {
        let report = project.json(&format!("classes --classpath {classpath}"));
        assert_eq!((verdict_in(&report, "f"), items(&report["accesses"]).len()), ("safe", 1), "{classpath}");
    }
    project.jbound("analyse classes --classpath ''").exits(0);
    project.jbound("analyse classes --classpath gone.jar").exits(2).says("gone.jar");
}

#[test]
fn the_release_picks_from_a_multi_release_jar() {
    let project = Project::new();
    project.write("old/A.java", "public class A { public static int f(int[] a) { return a[0]; } }");
    project.write("new/A.java", "public class A { public static int f(int[] a) { return a[-1]; } }");
    let compile = format!("{JAVAC} --release 11 old/A.java && {JAVAC} --release 11 new/A.java");
    project.shell(&format!("{compile} && jar cf a.jar -C old A.class --release 11 -C new A.class")).exits(0);
    assert_eq!(verdict_in(&project.json("a.jar"), "f"), "fails");
    assert_eq!(verdict_in(&project.json("a.jar --release 8"), "f"), "unproven");
}

#[test]
fn unreadable_input_is_named_and_the_rest_is_reported() {
    let project = Project::new();
    project.write("Cut.class", b"\xca\xfe\xba\xbe\0\0\0\x3d\0");
    project.write("text.jar", "no zip");
    std::fs::create_dir(project.path("empty")).unwrap();
    let whole = project.json("demo.jar");
    for bad in ["Cut.class", "text.jar", "empty", "missing.jar"] {
        let report =
            project.jbound(&format!("analyse {bad} demo.jar --format json --fail-on fails")).exits(2).says(bad).json();
        assert_eq!(report["skipped"][0]["path"], bad);
        assert_eq!(items(&report["accesses"]).len(), items(&whole["accesses"]).len());
        project.jbound(&format!("analyse {bad}")).exits(2).says(bad);
    }
}

#[test]
fn a_method_that_fails_verification_is_reported_and_unproven() {
    let project = Project::new();
    project.compile("public class A { public static int f(int[] a) { return a[0]; } }", "-g");
    let (aload_0, iload_0, rest) = (0x2a, 0x1a, [0x03, 0x2e, 0xac]);
    project.patch("classes/A.class", &[&[aload_0][..], &rest].concat(), &[&[iload_0][..], &rest].concat());
    let report = project.jbound("analyse classes --format json").exits(0).says("A.f([I)I").says("offset 0").json();
    assert_eq!((&report["rejected"][0]["method"], &report["rejected"][0]["bci"]), (&json!("f"), &json!(0)));
    assert_eq!((verdict_in(&report, "f"), &report["accesses"][0]["reason"]), ("unproven", &json!("rejected")));
    for command in ["analyse --by access", "analyse --format html", "explain --method A.f", "dump ir", "dump types"] {
        project.jbound(&format!("{command} classes")).exits(0).prints("rejected");
    }
}

#[test]
fn a_newer_class_version_gets_a_warning_and_a_try() {
    let project = Project::new();
    project.compile(EVERY_VERDICT, "-g");
    let mut bytes = project.bytes("classes/A.class");
    bytes[7] = 120;
    project.write("classes/A.class", bytes);
    project.jbound("analyse classes").exits(0).says("version 120").prints("1 of 3");
}

#[test]
fn output_is_the_same_for_any_jobs_and_holds_no_timings() {
    let project = Project::new();
    for format in ["text", "json", "sarif", "html", "csv", "markdown"] {
        let arguments = format!("demo.jar --source-root src --format {format}");
        let alone = project.jbound(&format!("analyse {arguments} --jobs 1")).exits(0).says_nothing();
        let timed = project.jbound(&format!("analyze {arguments} --jobs 7 --timings")).says("solve");
        assert_eq!(alone.stdout, timed.stdout, "{format}");
    }
}

#[test]
fn bad_usage_exits_with_2() {
    let project = Project::new();
    let cases = [
        ("", "Usage"),
        ("analyse", "no INPUT"),
        ("analyse demo.jar --format xml", "possible values"),
        ("analyse demo.jar --jobs 0", "--jobs"),
        ("analyse demo.jar --assume nothing", "single-threaded"),
        ("analyse demo.jar --report out.xyz", "name the format"),
        ("analyse demo.jar --source-root nowhere", "nowhere"),
        ("analyse demo.jar --config a.toml --no-config", "cannot be used with"),
    ];
    for (arguments, message) in cases {
        assert_eq!(project.jbound(arguments).exits(2).says(message).stdout, "");
    }
}

#[test]
fn help_has_examples_and_shells_have_completions() {
    let project = Project::new();
    for command in ["", "analyse", "check", "explain", "dump", "completions"] {
        project.jbound(&format!("{command} --help")).exits(0).prints("Example");
    }
    project.jbound("--version").exits(0).prints(env!("CARGO_PKG_VERSION"));
    for shell in ["zsh", "fish", "powershell"] {
        project.jbound(&format!("completions {shell}")).exits(0).prints("write-baseline");
    }
    let complete =
        "COMP_WORDS=(jbound analyse --fail); COMP_CWORD=2; _jbound jbound --fail analyse; echo ${COMPREPLY[*]}";
    project.shell(&format!("source <(\"$JBOUND\" completions bash); {complete}")).prints("--fail-on");
}
