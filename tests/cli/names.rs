//! Names from class files stay text in every format.

use crate::support::Project;

const CLASS: &str = "=cmd|\"x\"&amp";
const METHOD: &str = "@m\x1b]0:x\x07|`{0}\",\n# x";
const LOCAL: &str = "+a\u{202e}";
const SOURCE: &str = "../[x](y) \x1b[2J<b>.java";

pub fn project_with_odd_names() -> Project {
    let project = Project::new();
    let source = "class A { static int method(int[] local) { return local[\"text\".hashCode()]; } }";
    project.compile(source, "-g");
    for (old, new) in [
        ("A", CLASS),
        ("method", METHOD),
        ("local", LOCAL),
        ("A.java", SOURCE),
        ("text", "</script><b>bold<!--<script><img>"),
    ] {
        project.rename("classes/A.class", old, new);
    }
    project
}

#[test]
fn no_control_character_reaches_a_terminal() {
    let project = project_with_odd_names();
    let commands = [
        "analyse --by method --fail-on unproven",
        "analyse --by access",
        "analyse --format markdown",
        "analyse --format csv",
        "explain --method '=cmd|\"x\"&amp'",
        "dump ir",
        "dump types",
        "dump calls",
        "dump constraints",
    ];
    for command in commands {
        let run = project.jbound(&format!("{command} classes")).prints("@m\\u001b]0:x\\u0007").omits("\n# x");
        assert!(!(run.stdout + &run.stderr).contains(['\x1b', '\x07', '\u{202e}']), "{command}");
    }
}

#[test]
fn json_keeps_names_and_other_formats_defuse_them() {
    let project = project_with_odd_names();
    let access = &project.json("classes")["accesses"][0];
    assert_eq!([&access["class"], &access["method"]], [CLASS, METHOD]);

    let sheet = project.jbound("analyse classes --format csv").stdout;
    let row = csv::Reader::from_reader(sheet.as_bytes()).records().next().unwrap().unwrap();
    assert_eq!(&row[0], format!("'{CLASS}"));
    assert!(row.iter().all(|cell| !cell.starts_with(['=', '+', '-', '@'])));

    let markdown = project.jbound("analyse classes --format markdown --by method").prints("\\|\\u0060{0}").stdout;
    let outside_code: String = markdown.lines().flat_map(|line| line.split('`').step_by(2)).collect();
    assert!(!outside_code.contains(['<', '@', '[']), "{markdown}");

    project
        .jbound("analyse classes --format sarif | tee log.sarif")
        .prints("\"uri\":\"%5Bx%5D%28y%29%20%1B%5B2J%3Cb%3E.java\"");
    project.tool("validate.js sarif log.sarif").exits(0);

    project.jbound("analyse classes --write-baseline known").exits(0);
    assert!(project.read("known").is_ascii());
    project.jbound("analyse classes --baseline known").exits(0).prints("0 new, 1 known, 0 stale");
}
