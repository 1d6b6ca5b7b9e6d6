//! A scratch project to run jbound in, and assertions on what it prints.

use serde_json::Value;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;
use tempfile::TempDir;

pub const JBOUND: &str = env!("CARGO_BIN_EXE_jbound");

pub fn in_repository(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

/// A folder that starts with `demo.jar`, and its sources under `src`.
pub struct Project(TempDir);

pub struct Run {
    pub status: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl Project {
    pub fn new() -> Project {
        let project = Project(tempfile::tempdir().unwrap());
        project.copy("testdata/demo.jar", "demo.jar");
        project.copy("testdata/demo", "src");
        project
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    /// Copies a file or a folder of the repository, without what was built in it.
    pub fn copy(&self, from: &str, to: &str) {
        let source = in_repository(from);
        if source.is_file() {
            return self.write(to, fs::read(source).unwrap());
        }
        for entry in source.read_dir().unwrap() {
            let name = entry.unwrap().file_name().into_string().unwrap();
            if name != "target" {
                self.copy(&format!("{from}/{name}"), &format!("{to}/{name}"));
            }
        }
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), contents).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    pub fn bytes(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    pub fn edit(&self, name: &str, old: &str, new: &str) {
        let text = self.read(name);
        assert!(text.contains(old), "{name} has no `{old}`");
        self.write(name, text.replacen(old, new, 1));
    }

    /// Compiles one source, saved as `src/A.java`, into an emptied `classes`.
    pub fn compile(&self, source: &str, debug: &str) {
        self.write("src/A.java", source);
        let _ = fs::remove_dir_all(self.path("classes"));
        self.shell(&format!("{JAVAC} {debug} -d classes src/A.java")).exits(0);
    }

    /// Replaces a whole string of a class's constant pool, to make names that javac refuses.
    pub fn rename(&self, class_file: &str, old: &str, new: &str) {
        let entry = |text: &str| [&[1], &(text.len() as u16).to_be_bytes()[..], text.as_bytes()].concat();
        self.patch(class_file, &entry(old), &entry(new));
    }

    /// Fills a folder with copies of the class `A`, each under a name of its own.
    pub fn multiply(&self, class_file: &str, folder: &str, copies: usize) {
        for copy in 0..copies {
            let file = format!("{folder}/{copy}.class");
            self.write(&file, self.bytes(class_file));
            self.rename(&file, "A", &format!("p{}/A{copy}", copy % 50));
        }
    }

    pub fn patch(&self, file: &str, old: &[u8], new: &[u8]) {
        let mut bytes = self.bytes(file);
        let at = bytes.windows(old.len()).position(|window| window == old).expect("the bytes to patch");
        bytes.splice(at..at + old.len(), new.iter().copied());
        self.write(file, bytes);
    }

    /// Runs jbound with `arguments` as a shell would split them.
    pub fn jbound(&self, arguments: &str) -> Run {
        self.shell(&format!("\"$JBOUND\" {arguments}"))
    }

    pub fn json(&self, arguments: &str) -> Value {
        self.jbound(&format!("analyse --format json {arguments}")).exits(0).json()
    }

    /// `$JBOUND` is the binary, and `$TOOLS` the folder of the Node.js tools.
    pub fn shell(&self, script: &str) -> Run {
        let mut shell = Command::new("bash");
        shell.args(["-o", "pipefail", "-c", script]).current_dir(self.0.path());
        shell.env("JBOUND", JBOUND).env("TOOLS", in_repository("tests/tools")).env("TERM", "xterm");
        for variable in ["NO_COLOR", "CLICOLOR", "CLICOLOR_FORCE"] {
            shell.env_remove(variable);
        }
        let output = shell.output().unwrap();
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Run { status: output.status.code(), stdout: text(output.stdout), stderr: text(output.stderr) }
    }

    pub fn tool(&self, script_and_arguments: &str) -> Run {
        assert!(in_repository("tests/tools/node_modules").exists(), "run scripts/setup first");
        self.shell(&format!("node \"$TOOLS\"/{script_and_arguments}"))
    }
}

/// Tuned to start quickly.
pub const JAVAC: &str = "javac -J-XX:TieredStopAtLevel=1 -J-XX:+UseSerialGC -proc:none -encoding UTF-8";

impl Run {
    #[track_caller]
    pub fn exits(self, status: i32) -> Run {
        assert_eq!(self.status, Some(status), "stdout:\n{}\nstderr:\n{}", self.stdout, self.stderr);
        self
    }

    #[track_caller]
    pub fn prints(self, text: &str) -> Run {
        assert!(self.stdout.contains(text), "no `{text}` in stdout:\n{}", self.stdout);
        self
    }

    #[track_caller]
    pub fn omits(self, text: &str) -> Run {
        assert!(!self.stdout.contains(text), "`{text}` in stdout:\n{}", self.stdout);
        self
    }

    #[track_caller]
    pub fn says(self, text: &str) -> Run {
        assert!(self.stderr.contains(text), "no `{text}` in stderr:\n{}", self.stderr);
        self
    }

    #[track_caller]
    pub fn says_nothing(self) -> Run {
        assert_eq!(self.stderr, "");
        self
    }

    pub fn json(&self) -> Value {
        serde_json::from_str(&self.stdout).unwrap()
    }
}

pub fn items(array: &Value) -> &[Value] {
    array.as_array().unwrap()
}

/// The rows of a JSON report's `accesses` that belong to a method.
pub fn accesses_of<'a>(report: &'a Value, method: &str) -> Vec<&'a Value> {
    items(&report["accesses"]).iter().filter(|access| access["method"] == method).collect()
}

pub fn verdict_in<'a>(report: &'a Value, method: &str) -> &'a str {
    accesses_of(report, method)[0]["verdict"].as_str().unwrap()
}

/// The same text as editors on other systems save it.
pub fn encodings(text: &str) -> [Vec<u8>; 5] {
    let windows = format!("\u{feff}{}", text.replace('\n', "\r\n"));
    [
        text.replace('\n', "\r\n").into_bytes(),
        windows.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        windows.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        windows.into_bytes(),
        text.chars().map(|character| u8::try_from(character).unwrap()).collect(),
    ]
}
