//! `jbound dump`.

use super::args::{InputArgs, WorldArgs};
use super::console::Stopwatch;
use super::output::Destination;
use super::{Status, select};
use crate::ir::{Line, Printer, Rejection};
use crate::program::{MethodId, Program};
use crate::report::{printable, printable_lines};
use crate::{constraints, verify};
use rayon::prelude::*;

const METHODS_PER_CHUNK: usize = 1024;

#[derive(clap::Args)]
pub struct Dump {
    form: Form,
    /// Only this method, or all of a class; the package may be left out
    #[arg(long, short, value_name = "CLASS.METHOD")]
    method: Option<String>,
    #[command(flatten)]
    pub input: InputArgs,
    #[command(flatten)]
    world: WorldArgs,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Form {
    /// Stackless statements, in source names
    Ir,
    /// The numeric constraint system
    Constraints,
    /// The types of stack and locals before each instruction
    Types,
    /// Who may call the method, and what its calls may run
    Calls,
}

impl Dump {
    pub fn run(&self) -> Result<Status, String> {
        let loaded = self.input.load(self.world.world(), &mut Stopwatch::start(self.input.timings))?;
        let program = &*loaded.program;
        let methods = match &self.method {
            Some(pattern) => select::methods(&loaded, pattern)?,
            None => loaded.methods_with_code().collect(),
        };
        Destination::Stdout.write(|out| {
            methods.chunks(METHODS_PER_CHUNK).try_for_each(|chunk| {
                let texts: Vec<_> = chunk.par_iter().map(|&method| self.text(program, method)).collect();
                texts.iter().try_for_each(|text| writeln!(out, "{text}"))
            })
        })?;
        Ok(Status::after(&loaded.skipped))
    }

    fn text(&self, program: &Program, id: MethodId) -> String {
        let (class, method) = (program.class(program.owner(id)), program.method(id));
        let body = match self.form {
            Form::Ir => numbered(program.lift(id).map(|body| Printer::new(class, method, &body).listing())),
            Form::Types => numbered(verify::listing(class, method)),
            Form::Constraints => indented(&constraints::listing(program, id)),
            Form::Calls => indented(&program.calls_listing(id)),
        };
        format!("{}\n{body}", printable(&(select::full_name(program, id) + &method.descriptor)))
    }
}

fn numbered(lines: Result<Vec<Line>, Rejection>) -> String {
    match lines {
        Ok(lines) => lines.iter().map(|line| format!("{:>6}: {}\n", line.bci, printable(&line.text))).collect(),
        Err(rejection) => indented(&rejection.to_string()),
    }
}

fn indented(text: &str) -> String {
    printable_lines(text).lines().map(|line| format!("  {line}\n")).collect()
}
