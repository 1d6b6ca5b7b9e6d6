//! `jbound analyse`.

use super::Status;
use super::args::{InputArgs, ReportArgs, WorldArgs};
use super::console::Stopwatch;
use super::publish::Publisher;
use crate::program::{MethodId, Program};
use crate::solve::{self, DomainChoice, Options, Solution};
use indicatif::{ProgressBar, ProgressStyle};
use std::mem::ManuallyDrop;

#[derive(clap::Args)]
pub struct Analyse {
    #[command(flatten)]
    pub input: InputArgs,
    #[command(flatten)]
    solver: SolverArgs,
    #[command(flatten)]
    report: ReportArgs,
}

#[derive(clap::Args)]
pub struct SolverArgs {
    #[command(flatten)]
    pub world: WorldArgs,
    /// How invariants are found; `auto` goes on to polyhedra only for what is still unproven
    #[arg(long, default_value = "auto")]
    domain: Domain,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Domain {
    Auto,
    Intervals,
    Octagons,
    Polyhedra,
}

impl Analyse {
    pub fn run(&self) -> Result<Status, String> {
        let mut stopwatch = Stopwatch::start(self.input.timings);
        let publisher = Publisher::prepare(&self.input, &self.report, &[], &[])?;
        let loaded = self.input.load(self.solver.world.world(), &mut stopwatch)?;
        let mut solution = self.solver.solve(&loaded.program, &loaded.methods_to_report(), publisher.needs().details);
        stopwatch.lap("solve");
        Ok(publisher.publish(&loaded, std::mem::take(&mut solution.outcomes), &mut stopwatch))
    }
}

impl SolverArgs {
    /// Shows a progress bar if standard error is a terminal.
    pub fn solve<'a>(&self, program: &'a Program, methods: &[MethodId], details: bool) -> ManuallyDrop<Solution<'a>> {
        let domain = match self.domain {
            Domain::Auto => DomainChoice::Auto,
            Domain::Intervals => DomainChoice::Intervals,
            Domain::Octagons => DomainChoice::Octagons,
            Domain::Polyhedra => DomainChoice::Polyhedra,
        };
        let style = ProgressStyle::with_template("analysing {wide_bar} {human_pos}/{human_len} methods");
        let bar =
            ProgressBar::new(methods.len() as u64).with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()));
        let solution = solve::analyse(program, &Options { domain, details }, methods, &|done| bar.inc(done as u64));
        bar.finish_and_clear();
        ManuallyDrop::new(solution)
    }
}
