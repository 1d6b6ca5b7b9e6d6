//! Seeded damage to our own class files and jars. `JBOUND_MUTATION_ROUNDS` makes a longer run.

use crate::runner::{Sandbox, jar};
use cafebabe::attributes::AttributeData;
use fastrand::Rng;
use std::fs;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::LazyLock;

type Files = Vec<(String, Vec<u8>)>;

fn children(folder: &Path) -> Vec<PathBuf> {
    let mut paths: Vec<_> = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()).collect();
    paths.sort();
    paths
}

static CLASSES: LazyLock<Files> = LazyLock::new(|| {
    let cases = Path::new(env!("CARGO_MANIFEST_DIR")).join("testdata/cases");
    let sources = ["core", "deep"].into_iter().flat_map(|folder| children(&cases.join(folder)));
    let output = tempfile::tempdir().unwrap();
    let javac = std::env::var_os("JAVA_HOME").map_or("javac".into(), |home| Path::new(&home).join("bin/javac"));
    assert!(Command::new(javac).args(["-g", "-d"]).arg(output.path()).args(sources).status().unwrap().success());
    let load = |path: PathBuf| (path.file_name().unwrap().to_string_lossy().into_owned(), fs::read(&path).unwrap());
    children(output.path()).into_iter().map(load).collect()
});

fn seeds() -> impl Iterator<Item = Rng> {
    let rounds = std::env::var("JBOUND_MUTATION_ROUNDS").map_or(10, |rounds| rounds.parse().unwrap());
    (0..rounds).map(Rng::with_seed)
}

fn damage_in_place(rng: &mut Rng, bytes: &mut [u8]) {
    let at = rng.usize(..bytes.len());
    match rng.u8(..6) {
        0 => bytes[at] = rng.u8(..),
        1 => bytes[at] ^= 1 << rng.u8(..8),
        2 => bytes[at] = bytes[at].wrapping_add(1),
        3 => bytes[at] = bytes[at].wrapping_sub(1),
        4 => bytes.swap(at, rng.usize(..bytes.len())),
        _ => {
            let filler = [0, 0x7F, 0x80, 0xFF][rng.usize(..4)];
            bytes[at..].iter_mut().take(rng.usize(1..=4)).for_each(|byte| *byte = filler);
        }
    }
}

fn damaged(rng: &mut Rng, original: &[u8]) -> Vec<u8> {
    let mut bytes = original.to_vec();
    let at = rng.usize(..bytes.len());
    match rng.u8(..12) {
        0 => bytes.truncate(at),
        1 => bytes.insert(at, rng.u8(..)),
        2 => drop(bytes.remove(at)),
        _ => (0..rng.u8(1..3)).for_each(|_| damage_in_place(rng, &mut bytes)),
    }
    bytes
}

/// Where the instructions of each method are in the file.
fn code_ranges(bytes: &[u8]) -> Vec<Range<usize>> {
    let class = cafebabe::parse_class(bytes).unwrap();
    let attributes = class.methods.iter().flat_map(|method| &method.attributes);
    let codes = attributes.filter_map(|attribute| match &attribute.data {
        AttributeData::Code(data) => Some(data.code),
        _ => None,
    });
    let offset = |code: &[u8]| code.as_ptr().addr() - bytes.as_ptr().addr();
    codes.map(|code| offset(code)..offset(code) + code.len()).collect()
}

/// Analyses all classes after `mutate`, once for each seed, and checks that some damage was noticed and some proofs
/// were still found, which shows that mutants get as far as the solver.
fn survive(mutate: impl Fn(&mut Rng, &[u8]) -> Vec<u8>) {
    let (mut noticed, mut proved) = (false, false);
    for mut rng in seeds() {
        let files: Files = CLASSES.iter().map(|(name, bytes)| (name.clone(), mutate(&mut rng, bytes))).collect();
        let options: [&[&str]; 3] = [&[], &["--assume", "single-threaded"], &["--domain", "polyhedra"]];
        let run = Sandbox::with(&files).analyse(&[&["."], options[rng.usize(..options.len())]].concat());
        noticed |= !run.skipped().is_empty() || run.accesses("reason").contains(&"rejected");
        proved |= run.accesses("verdict").contains(&"safe");
    }
    assert!(noticed && proved);
}

#[test]
fn damaged_class_files() {
    survive(damaged);
}

#[test]
fn damaged_instructions() {
    survive(|rng, original| {
        let mut bytes = original.to_vec();
        // One bad operand costs the whole class, so only a few methods are hit at a time.
        for code in rng.choose_multiple(code_ranges(original), 3) {
            damage_in_place(rng, &mut bytes[code]);
        }
        bytes
    });
}

#[test]
fn damaged_jars() {
    let smallest = CLASSES.iter().min_by_key(|(_, bytes)| bytes.len()).unwrap().clone();
    let manifest = ("META-INF/MANIFEST.MF".into(), b"Multi-Release: true\n".to_vec());
    let original = jar(&[manifest, ("lib/inner.jar".into(), jar(std::slice::from_ref(&smallest))), smallest]);
    for mut rng in seeds() {
        let jars: Files = (0..200).map(|number| (format!("{number}.jar"), damaged(&mut rng, &original))).collect();
        let run = Sandbox::with(&jars).analyse(&["."]);
        assert!((1..jars.len() * 3).contains(&run.skipped().len()));
        assert!(run.skipped().iter().all(|path| path.contains(".jar")));
    }
}
