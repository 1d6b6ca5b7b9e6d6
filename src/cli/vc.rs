//! `jbound vc`.

use super::Status;
use super::analyse::SolverArgs;
use super::args::InputArgs;
use super::console::Stopwatch;
use super::load::Loaded;
use super::output::Destination;
use crate::program::MethodId;
use crate::solve;
use crate::vc::{self, Runner, Solver, Summary, Task};
use std::fs;
use std::path::{Path, PathBuf};

const INDEX: &str = "obligations.json";
const HEADING: &str = "Verification conditions";

#[derive(clap::Args)]
pub struct Vc {
    #[command(flatten)]
    pub input: InputArgs,
    #[command(flatten)]
    analysis: SolverArgs,
    /// Write one SMT-LIB 2 file for each obligation, and `obligations.json`, into this folder
    #[arg(long, short, value_name = "DIR", value_hint = clap::ValueHint::DirPath, help_heading = HEADING)]
    output: PathBuf,
    /// Use nothing that the analysis proves
    #[arg(long, help_heading = HEADING)]
    plain: bool,
    /// Also take the methods that have an access but no contract
    #[arg(long, help_heading = HEADING)]
    all: bool,
    /// Run this solver on each obligation, and exit with 1 unless it proves them all
    #[arg(long, help_heading = HEADING)]
    solver: Option<Solver>,
    /// Give the solver N times its default number of steps
    #[arg(long, value_name = "N", default_value = "1", help_heading = HEADING)]
    #[arg(value_parser = clap::value_parser!(u32).range(1..=1000))]
    effort: u32,
    /// The format of standard output
    #[arg(long, default_value = "text", help_heading = HEADING)]
    format: Format,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Format {
    Text,
    Json,
}

impl Vc {
    pub fn run(&self) -> Result<Status, String> {
        if self.analysis.world.contracts.is_none() && !self.all {
            return Err("name a file with --contracts, or take every access with --all".into());
        }
        let mut stopwatch = Stopwatch::start(self.input.timings);
        let runner = self.solver.map(|solver| Runner::new(solver, self.effort)).transpose()?;
        let loaded = self.input.load(self.analysis.world.world()?, &mut stopwatch)?;
        fs::create_dir_all(&self.output).map_err(|error| format!("cannot make {}: {error}", self.output.display()))?;
        let (program, chosen) = (&*loaded.program, self.methods(&loaded));
        let methods: Vec<MethodId> = chosen.iter().map(|entry| entry.0).collect();
        let solution = (!self.plain).then(|| self.analysis.solve(program, &methods, false));
        let proven = solution.as_ref().map(|solution| solve::proven(solution, self.analysis.domain()));
        stopwatch.lap("solve");
        let task = |(index, &(method, has_accesses_checked)): (usize, &(MethodId, bool))| {
            let analysis = solution.as_ref().zip(proven.as_ref());
            let analysis = analysis.map(|(solution, proven)| (&solution.outcomes[index], &proven[index]));
            Task { method, has_accesses_checked, analysis }
        };
        let tasks: Vec<_> = chosen.iter().enumerate().map(task).collect();
        let verification = vc::verify(program, &tasks, !self.plain, runner.as_ref())?;
        stopwatch.lap("verify");
        let summary = verification.summary(program);
        self.write_files(&summary)?;
        Destination::Stdout.write(|out| match self.format {
            Format::Text => summary.write_text(out),
            Format::Json => summary.write_json(out),
        })?;
        let is_refused = summary.has_failed() && loaded.skipped.is_empty();
        Ok(if is_refused { Status::Refused } else { Status::after(&loaded.skipped) })
    }

    /// With whether its accesses are to be checked, and not only its calls.
    fn methods(&self, loaded: &Loaded) -> Vec<(MethodId, bool)> {
        let (program, contracts) = (&*loaded.program, loaded.program.contracts());
        let has_access = |method| program.method(method).code.iter().any(|code| code.accesses().next().is_some());
        let is_wanted = |method| contracts.of(method).is_some() || self.all && has_access(method);
        let methods = loaded.methods_with_code().map(|method| (method, is_wanted(method)));
        methods.filter(|&(method, is_wanted)| is_wanted || !contracts.calls_in(method).is_empty()).collect()
    }

    fn write_files(&self, summary: &Summary<'_>) -> Result<(), String> {
        let index = self.output.join(INDEX);
        for name in files_listed_in(&index) {
            // One that is gone already needs no removing, and any other fault shows at the next write.
            let _ = fs::remove_file(self.output.join(name));
        }
        Destination::new(Some(&index)).write(|out| summary.write_json(out))?;
        summary.scripts().try_for_each(|(name, text)| {
            Destination::new(Some(&self.output.join(name))).write(|out| out.write_all(text.as_bytes()))
        })
    }
}

/// The scripts of an earlier run, which would otherwise pass for part of this one.
fn files_listed_in(index: &Path) -> Vec<String> {
    let earlier: serde_json::Value =
        fs::read(index).ok().and_then(|it| serde_json::from_slice(&it).ok()).unwrap_or_default();
    let methods = earlier["methods"].as_array().into_iter().flatten();
    let names =
        methods.flat_map(|method| method["obligations"].as_array()).flatten().filter_map(|it| it["file"].as_str());
    let is_script = |name: &&str| name.ends_with(".smt2") && Path::new(name).file_name().is_some_and(|it| it == *name);
    names.filter(is_script).map(String::from).collect()
}
