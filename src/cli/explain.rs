//! `jbound explain`.

use super::analyse::SolverArgs;
use super::args::InputArgs;
use super::console::{self, Stopwatch};
use super::output::Destination;
use super::{Status, select};
use crate::report::{Needs, Sources, View, explain};

#[derive(clap::Args)]
pub struct Explain {
    /// The method, or all of a class; the package may be left out, and `sum(int[])` picks an overload
    #[arg(long, short, value_name = "CLASS.METHOD")]
    method: String,
    #[command(flatten)]
    pub input: InputArgs,
    #[command(flatten)]
    solver: SolverArgs,
}

impl Explain {
    pub fn run(&self) -> Result<Status, String> {
        let mut stopwatch = Stopwatch::start(self.input.timings);
        let loaded = self.input.load(self.solver.world.world()?, &mut stopwatch)?;
        let methods = select::methods(&loaded, &self.method)?;
        let solution = self.solver.solve(&loaded.program, &methods, true);
        stopwatch.lap("solve");
        let needs = Needs { all_expressions: true, all_listings: true, ..Needs::default() };
        let report = loaded.report(&self.input, solution.outcomes.clone(), needs);
        let view = View { by: None, limit: None, colour: console::stdout_has_colour(), sources: &Sources::default() };
        Destination::Stdout.write(|out| explain::write(out, &report, &solution.outcomes, &view))?;
        Ok(Status::after(&report.skipped))
    }
}
