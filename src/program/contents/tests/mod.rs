//! Java sources that state their own facts. `// [name]` names the writes on a line, and
//! `// reads a b, ?` says that its first read has the writers `a` and `b`, and its second no region.

use crate::ir::Op;
use crate::program::{Assumptions, MethodId, Program, RegionId, Source};
use crate::testing;
use std::collections::{BTreeMap, BTreeSet};

fn build(source: &str, assumptions: Assumptions) -> Program {
    let classes = testing::compile(&[("Subject.java", source)]).into_iter();
    let sources = classes.filter(|class| !class.name.ends_with("Outsider")).map(|class| Source {
        path: class.name.to_string(),
        class,
        hash: [0; 32],
        reported: true,
    });
    Program::build(sources.collect(), false, assumptions).unwrap()
}

fn check(source: &str, assumptions: Assumptions) {
    let program = build(source, assumptions);
    let lines: Vec<&str> = source.lines().collect();
    let mut reads: BTreeMap<usize, Vec<Option<RegionId>>> = BTreeMap::new();
    let mut writes: BTreeMap<RegionId, (BTreeSet<String>, BTreeSet<MethodId>)> = BTreeMap::new();
    for method in program.methods() {
        let Some(code) = &program.method(method).code else { continue };
        let body = program.lift(method).unwrap();
        for value in body.blocks.iter().flat_map(|block| block.values()) {
            let node = body.node(value);
            let line = code.line_at(node.bci).unwrap_or(1) as usize;
            let copies = program.jdk_spec(method, value).is_some_and(|spec| spec.copies().is_some());
            if copies || matches!(node.op, Op::Load { .. }) {
                reads.entry(line).or_default().push(program.region_read(method, value));
            }
            let name = lines[line - 1].split_once("// [").and_then(|(_, rest)| rest.split_once(']'));
            let name = name.map_or_else(|| format!("line-{line}"), |(name, _)| name.to_owned());
            for (level, suffix) in ["", ".rows", ".rows.rows"].into_iter().enumerate() {
                for &region in program.regions_written(method, value, level) {
                    let (names, methods) = writes.entry(region).or_default();
                    names.insert(format!("{name}{suffix}"));
                    methods.insert(method);
                }
            }
        }
    }
    for (&region, (_, methods)) in &writes {
        assert_eq!(program.region_writers(region), Vec::from_iter(methods.iter().copied()));
    }
    let describe = |region: &Option<RegionId>| match region {
        Some(region) => Vec::from_iter(writes[region].0.iter().cloned()).join(" "),
        None => "?".to_owned(),
    };
    let claims: Vec<_> =
        (1..).zip(&lines).filter_map(|(line, text)| Some((line, text.split_once(" reads ")?.1))).collect();
    let found = |line| reads.get(&line).map(|regions| Vec::from_iter(regions.iter().map(describe)).join(", "));
    let wrong = claims.iter().filter(|&&(line, claim)| found(line).as_deref() != Some(claim));
    let wrong: Vec<_> = wrong.map(|&(line, claim)| format!("line {line}: {claim} is {:?}", found(line))).collect();
    assert!(!claims.is_empty() && wrong.is_empty(), "{wrong:#?}");
}

#[test]
fn arrays_in_fields_and_calls() {
    check(include_str!("Flow.java"), Assumptions::default());
}

#[test]
fn arrays_before_they_escape() {
    check(include_str!("Youth.java"), Assumptions::default());
}

const SHARED: &str = "
    public class Subject {
        public static int[] open = {1}; // [open]
        static int[] nearby = {1}; // [nearby]
        private static final int[] OWN = {1}; // [own]
        public static int first(int[] a) { return a[0]; } FIRST
        public static void main(String[] arguments) {
            int x = open[0]; OPEN
            x += nearby[0]; NEARBY
            x += OWN[0]; PRIVATE
            int[] local = {x}; // [local]
            first(new int[local[0]]); // [argument] reads local
        }
        public static void unused() { open[0] = 2; }
    }";

fn check_shared(writers: [&str; 4], assumptions: Assumptions) {
    let places = ["FIRST", "OPEN", "NEARBY", "PRIVATE"].into_iter().zip(writers);
    let fill = |source: String, (place, writer)| source.replace(place, &format!("// reads {writer}"));
    check(&places.fold(SHARED.to_owned(), fill), assumptions);
}

#[test]
fn assumptions_decide_which_members_are_closed() {
    let default = Assumptions::default;
    check_shared(["?", "?", "?", "own"], default());
    check_shared(["?", "?", "nearby", "own"], Assumptions { sealed_packages: true, ..default() });
    check_shared(["argument", "open", "nearby", "own"], Assumptions { entries: vec!["Subject".into()], ..default() });
    check_shared(["?", "?", "?", "?"], Assumptions { intraprocedural: true, ..default() });
}

#[test]
fn a_rejected_method_exposes_what_its_class_names() {
    let source = "public class Subject {
        private static final int[] TABLE = {1};
        static int read() { return TABLE[0]; }
        static void spoil() { TABLE[0] = 2; }
    }";
    let has_region = |is_rejected: bool| {
        let mut class = testing::compile(&[("Subject.java", source)]).remove(0);
        let spoil = class.methods.iter_mut().find(|method| &*method.name == "spoil").unwrap();
        spoil.code.as_mut().unwrap().max_stack *= u16::from(!is_rejected);
        let source = Source { class, path: String::new(), hash: [0; 32], reported: true };
        let program = Program::build(vec![source], false, Assumptions::default()).unwrap();
        let read = program.methods().find(|&method| &*program.method(method).name == "read").unwrap();
        let body = program.lift(read).unwrap();
        body.blocks.iter().flat_map(|block| block.values()).any(|value| program.region_read(read, value).is_some())
    };
    assert!(has_region(false));
    assert!(!has_region(true));
}
