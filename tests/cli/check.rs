//! `analyse --certificate`, `check` and `dump certificate`.

use crate::support::{JAVAC, Project, accesses_of, in_repository, verdict_in};

fn certified(flags: &str) -> Project {
    let project = Project::new();
    project.jbound(&format!("analyse demo.jar --certificate demo.cert {flags}")).exits(0).says("pruning kept");
    project
}

#[test]
fn check_prints_the_report_of_analyse_under_the_assumptions_of_the_certificate() {
    for flags in ["", "--assume single-threaded --closed-world", "--intraprocedural --domain intervals"] {
        let project = certified(flags);
        for format in ["text", "json"] {
            let checked = project.jbound(&format!("check demo.jar --certificate demo.cert --format {format}"));
            let analysed = project.jbound(&format!("analyse demo.jar --format {format} {flags}"));
            assert_eq!(checked.exits(0).stdout, analysed.stdout, "{flags}");
        }
    }
}

#[test]
fn check_calls_safe_only_what_the_certificate_proves() {
    let project = certified("--include demo.Search");
    let report = project.jbound("check demo.jar --certificate demo.cert --format json | tee out.json").exits(0).json();
    assert_eq!([verdict_in(&report, "find"), verdict_in(&report, "swap")], ["safe", "unproven"]);
    assert_eq!(accesses_of(&report, "swap")[0]["reason"], "uncertified");
    project.tool("validate.js report out.json").exits(0);
    project.jbound("check demo.jar --certificate demo.cert --include demo.Search").exits(0).prints("2 of 3");
    project.jbound("check demo.jar --certificate demo.cert --fail-on unproven").exits(1);
}

#[test]
fn a_certificate_that_does_not_fit_is_rejected_with_1_and_no_report() {
    let project = certified("");
    project.compile("class A { }", "-g");
    let bytes = project.bytes("demo.cert");
    project.write("cut.cert", &bytes[..bytes.len() / 2]);
    for arguments in ["classes --certificate demo.cert", "--certificate cut.cert", "--certificate demo.jar"] {
        assert_eq!(project.jbound(&format!("check demo.jar {arguments}")).exits(1).says("is rejected").stdout, "");
    }
    project.jbound("check demo.jar --certificate gone.cert").exits(2).says("gone.cert");
    project.jbound("check demo.jar").exits(2).says("--certificate");
    project.jbound("check demo.jar --certificate demo.cert --output demo.cert").exits(2).says("it is an input");
}

#[test]
fn one_file_of_settings_serves_analyse_check_and_dump() {
    let project = Project::new();
    project.write("jbound.toml", "inputs = 'demo.jar'\ncertificate = 'demo.cert'\noutput = 'out.txt'\nmin-score = 99");
    project.jbound("analyse --assume single-threaded").exits(1);
    assert_eq!(project.jbound("check").exits(0).stdout, project.read("out.txt"));
    project.jbound("dump certificate demo.cert").exits(0).prints("assumes single-threaded");
    project.jbound("dump certificate --certificate demo.cert").exits(0).prints("demo.Search.find");
}

#[test]
fn check_confirms_the_cases_under_every_domain_and_jobs_do_not_change_the_bytes() {
    let project = Project::new();
    let cases = in_repository("testdata/cases");
    project.shell(&format!("{JAVAC} -g -d cases '{0}'/core/*.java '{0}'/deep/*.java", cases.display())).exits(0);
    let runs = [
        ("cases", ""),
        ("cases", "--domain intervals"),
        ("cases", "--domain octagons --intraprocedural"),
        ("cases", "--domain polyhedra --assume single-threaded,sealed-packages"),
        ("demo.jar", "--closed-world --release 17"),
    ];
    for (input, flags) in runs {
        let analysed = project.json(&format!("{input} {flags} --certificate a.cert"));
        let checked = project.jbound(&format!("check {input} --certificate a.cert --format json")).exits(0);
        assert_eq!(checked.says_nothing().json(), analysed, "{input} {flags}");
        project.jbound(&format!("analyse {input} {flags} --certificate b.cert --jobs 1")).exits(0).says("pruning kept");
        assert_eq!(project.bytes("a.cert"), project.bytes("b.cert"));
    }
}

#[test]
fn dump_shows_the_proofs_and_names_methods_given_the_classes() {
    let project = Project::new();
    project.copy("testdata/certificates/generation-1", "sample");
    project.jbound("dump certificate sample/sample.cert").exits(0).prints("assumes single-threaded").omits("search");
    project.jbound("dump certificate sample --certificate sample/sample.cert").exits(0).prints("# Sample.search(I[I)I");
    project.jbound("dump certificate demo.jar --certificate sample/sample.cert").exits(2).says("other classes");
}

#[test]
fn a_constructor_that_a_closed_world_never_reaches_needs_no_proofs() {
    let project = Project::new();
    let source = "final class A {
        private final int[] a;
        A() { this(5); }
        private A(int n) { a = new int[n]; a[n - 1] = 1; }
        int first() { return a[0]; }
        public static void main(String[] s) { new A(3).first(); }
    }";
    project.compile(source, "-g");
    project.jbound("analyse classes --entry A --certificate a.cert").exits(0);
    project.jbound("check classes --certificate a.cert --fail-on unproven").exits(0).prints("2 of 2");
}
