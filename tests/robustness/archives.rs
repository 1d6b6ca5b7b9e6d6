//! Archives as builds make them, and as accidents leave them, from the command line to the report.

use crate::assembler::*;
use crate::runner::{Sandbox, jar};

const MANIFEST: &str = "META-INF/MANIFEST.MF";

fn safe(name: &str) -> Vec<u8> {
    Class::running(name, Code::of(&[&RETURN_SAFE_ELEMENT])).file().1
}

fn risky(name: &str) -> Vec<u8> {
    Class::running(name, Code::of(&[&RETURN_ELEMENT])).file().1
}

#[test]
fn every_kind_of_archive_is_analysed() {
    let library = |name: &str| jar(&[(format!("{name}.class"), safe(name))]);
    let war = jar(&[("WEB-INF/classes/A.class", safe("A")), ("WEB-INF/lib/b.jar", library("B"))]);
    let boot = jar(&[("BOOT-INF/classes/C.class", safe("C")), ("BOOT-INF/lib/d.jar", library("D"))]);
    let module = jar(&[("classes/F.class", safe("F")), ("lib/tool.jar", library("Tool"))]);
    let files = [
        ("in/app.ear", jar(&[("app.war", war)])),
        ("in/boot.jar", [b"#!/bin/sh\nexit\n".to_vec(), boot].concat()),
        ("in/ui.aar", jar(&[("classes.jar", library("E")), ("__MACOSX/._classes.jar", vec![0])])),
        ("in/m.jmod", [b"JM\x01\x00".to_vec(), module].concat()),
        ("in/ÜBER.ZIP", library("Größe")),
    ];
    let run = Sandbox::with(&files).analyse(&["in", "in/app.ear"]).succeeded();
    assert_eq!(run.accesses("class"), ["A", "B", "C", "D", "E", "F", "Größe"]);
    assert_eq!(run.accesses("verdict"), ["safe"; 7]);
}

#[test]
fn bad_input_is_named_and_the_rest_is_reported() {
    let truncated = safe("Cut")[..40].to_vec();
    let files = [
        ("app.jar", jar(&[("A.class", safe("A")), ("Cut.class", truncated)])),
        ("text.jar", b"hello".to_vec()),
        ("empty/notes.txt", Vec::new()),
    ];
    let run = Sandbox::with(&files).analyse(&["app.jar", "empty", "missing", "text.jar"]);
    assert_eq!(run.status, 2);
    assert_eq!(run.accesses("verdict"), ["safe"]);
    assert_eq!(run.skipped(), ["app.jar!Cut.class", "empty", "missing", "text.jar"]);
    assert!(run.skipped().iter().all(|path| run.stderr.contains(path)), "{}", run.stderr);
}

#[test]
fn the_release_picks_the_version_of_a_class() {
    let files = [
        (MANIFEST, b"Multi-Release: true\n".to_vec()),
        ("A.class", safe("A")),
        ("META-INF/versions/11/A.class", risky("A")),
    ];
    let mut sandbox = Sandbox::with(&[("a.jar", jar(&files))]);
    assert_eq!(sandbox.analyse(&["a.jar"]).succeeded().accesses("verdict"), ["unproven"]);
    assert_eq!(sandbox.analyse(&["a.jar", "--release", "10"]).succeeded().accesses("verdict"), ["safe"]);
}

#[test]
fn a_class_defined_twice_is_unknown_code() {
    let mut caller = Class::named("Caller");
    let mut call = caller.forward("Index", "run").bytes;
    call.pop();
    caller.add(PUBLIC, "run", Code::of(&[&[ICONST_1], &NEWARRAY_INT, &call, &[IALOAD, IRETURN]]));
    let index = |constant| jar(&[Class::running("Index", Code::of(&[&[constant, IRETURN]])).file()]);
    let files = [("caller.jar", jar(&[caller.file()])), ("zero.jar", index(ICONST_0)), ("one.jar", index(ICONST_1))];
    let mut sandbox = Sandbox::with(&files);
    assert_eq!(sandbox.analyse(&["caller.jar", "zero.jar"]).succeeded().accesses("verdict"), ["safe"]);
    for order in [["caller.jar", "zero.jar", "one.jar"], ["caller.jar", "one.jar", "zero.jar"]] {
        assert_eq!(sandbox.analyse(&order).succeeded().accesses("verdict"), ["unproven"]);
    }
}

#[test]
fn a_newer_class_version_gets_a_warning_and_a_try() {
    let mut class = Class::running("Future", Code::of(&[&RETURN_SAFE_ELEMENT]));
    class.version = 200;
    let run = Sandbox::with(&[class.file()]).analyse(&["Future.class"]).succeeded();
    assert!(run.stderr.contains("Future.class") && run.stderr.contains("version 200"), "{}", run.stderr);
    assert_eq!(run.accesses("verdict"), ["safe"]);
}

#[test]
fn a_bomb_is_refused_and_the_rest_is_reported() {
    let copies = |extension: &str, bytes: Vec<u8>| -> Vec<_> {
        (0..16).map(|number| (format!("{number}.{extension}"), bytes.clone())).collect()
    };
    let bomb = (0..6).fold(jar(&copies("class", vec![0; 1 << 20])), |inner, _| jar(&copies("jar", inner)));
    let run = Sandbox::with(&[("bomb.jar", bomb), ("A.class", safe("A"))]).analyse(&["bomb.jar", "A.class"]);
    assert_eq!((run.status, run.skipped(), run.accesses("verdict")), (2, vec!["bomb.jar"], vec!["safe"]));
    assert!(run.stderr.contains("exceeds the limit"), "{}", run.stderr);
}
