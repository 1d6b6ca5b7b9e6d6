//! Class files for unit tests.

use crate::classfile::{self, Class, Method};
use std::path::{Path, PathBuf};
use std::process::Command;

/// Compiles `(file name, source)` pairs with debug data. The classes come sorted by file name.
pub fn compile(sources: &[(&str, &str)]) -> Vec<Class> {
    compile_to_bytes(sources, "-g").iter().map(|bytes| classfile::parse(bytes).unwrap()).collect()
}

/// Runs the `javac` on `PATH` with one option for debug data, such as `-g:none`.
pub fn compile_to_bytes(sources: &[(&str, &str)], debug_option: &str) -> Vec<Vec<u8>> {
    let folder = tempfile::tempdir().unwrap();
    let classes = folder.path().join("classes");
    let mut javac = Command::new("javac");
    javac.args(["-J-XX:TieredStopAtLevel=1", "-J-XX:+UseSerialGC", "-proc:none", "-encoding", "UTF-8", debug_option]);
    javac.arg("-d").arg(&classes);
    for (name, source) in sources {
        let path = folder.path().join(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(&path, source).unwrap();
        javac.arg(path);
    }
    let output = javac.output().expect("javac must be on PATH");
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    let mut paths = files_under(&classes);
    paths.sort();
    paths.iter().map(|path| std::fs::read(path).unwrap()).collect()
}

/// The first method of that name.
pub fn method<'a>(class: &'a Class, name: &str) -> &'a Method {
    class.methods.iter().find(|method| &*method.name == name).unwrap_or_else(|| panic!("no method {name}"))
}

fn files_under(folder: &Path) -> Vec<PathBuf> {
    let paths = std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    paths.flat_map(|path| if path.is_dir() { files_under(&path) } else { vec![path] }).collect()
}
