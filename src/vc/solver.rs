//! Runs z3 or cvc5 on one query.

use super::script::Query;
use std::io::{self, Seek, Write};
use std::process::{Command, Stdio};

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub enum Solver {
    Z3,
    Cvc5,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Answer {
    Proved,
    /// With each label that is shown and its value.
    Refuted(Vec<(String, String)>),
    /// With the cause.
    Unknown(String),
}

pub struct Runner {
    pub solver: Solver,
    /// A multiple of the default number of steps.
    effort: u32,
}

/// The solvers count their steps, so an answer does not depend on the machine. The clock only ends
/// work that they fail to count.
const Z3_STEPS: u64 = 2_000_000;
const CVC5_STEPS: u64 = 200_000;
const SECONDS: u64 = 30;

impl Answer {
    pub fn is_open(&self) -> bool {
        *self != Answer::Proved
    }
}

impl Solver {
    pub fn name(self) -> &'static str {
        match self {
            Solver::Z3 => "z3",
            Solver::Cvc5 => "cvc5",
        }
    }
}

impl Runner {
    /// Fails if the solver does not run.
    pub fn new(solver: Solver, effort: u32) -> Result<Runner, String> {
        let runner = Runner { solver, effort };
        match runner
            .ask(&Query { text: "(set-logic ALL)\n(assert false)\n(check-sat)\n".to_owned(), shown: Vec::new() })?
        {
            Answer::Proved => Ok(runner),
            Answer::Unknown(cause) => Err(format!("{} does not work: {cause}", solver.name())),
            Answer::Refuted(_) => Err(format!("{} does not work: it finds a model of `false`", solver.name())),
        }
    }

    /// The options of each attempt. cvc5 needs one mode to prove quantified goals and another to refute them.
    fn attempts(&self, query: &Query) -> Vec<Vec<String>> {
        let (effort, seconds) = (u64::from(self.effort), SECONDS * u64::from(self.effort));
        let (common, modes): (String, &[&str]) = match self.solver {
            Solver::Z3 => (
                format!("-smt2 -in -memory:2048 -T:{seconds} rlimit={}", (Z3_STEPS * effort).min(u32::MAX.into())),
                &[""],
            ),
            Solver::Cvc5 => (
                format!("--lang=smt2 --produce-models --tlimit={seconds}000 --rlimit-per={}", CVC5_STEPS * effort),
                if query.text.contains("(forall ") { &["", "--fmf-bound", "--full-saturate-quant"] } else { &[""] },
            ),
        };
        modes.iter().map(|mode| common.split(' ').chain(mode.split_whitespace()).map(String::from).collect()).collect()
    }

    pub fn ask(&self, query: &Query) -> Result<Answer, String> {
        let name = self.solver.name();
        let mut answer = Answer::Unknown(String::new());
        for options in self.attempts(query) {
            answer = self.run(query, &options).map_err(|error| match error.kind() {
                io::ErrorKind::NotFound => format!("cannot find `{name}` on PATH; install it, or leave out --solver"),
                _ => format!("cannot run {name}: {error}"),
            })?;
            if !matches!(answer, Answer::Unknown(_)) {
                break;
            }
        }
        Ok(answer)
    }

    fn run(&self, query: &Query, options: &[String]) -> io::Result<Answer> {
        // With a file for its input, neither side can wait on a full pipe.
        let mut input =
            tempfile::tempfile().map_err(|error| io::Error::other(format!("no temporary file: {error}")))?;
        let values =
            query.shown.iter().map(|shown| format!("(get-value ({}))\n(get-value ({}))\n", shown.guard, shown.term));
        input.write_all((query.text.clone() + &values.collect::<String>()).as_bytes())?;
        input.rewind()?;
        let output = Command::new(self.solver.name()).args(options).stdin(input).stderr(Stdio::piped()).output()?;
        let (text, errors) = (String::from_utf8_lossy(&output.stdout), String::from_utf8_lossy(&output.stderr));
        // An error in the script comes before the verdict, which then does not count.
        let (verdict, rest) = text.split_once('\n').unwrap_or((&text, ""));
        Ok(match verdict.trim() {
            "unsat" => Answer::Proved,
            "sat" => Answer::Refuted(model(query, rest)),
            "unknown" => Answer::Unknown("the solver gave up, or used up its steps".to_owned()),
            _ if verdict == "timeout" || errors.contains("timeout") => Answer::Unknown("out of time".to_owned()),
            _ => {
                let said = text.lines().chain(errors.lines()).find(|line| !line.trim().is_empty());
                Answer::Unknown(format!("the solver failed: {}", said.map_or(output.status.to_string(), String::from)))
            }
        })
    }
}

/// Each reply is `((term value))`, with the value a word or `(- n)`.
fn model(query: &Query, replies: &str) -> Vec<(String, String)> {
    let (mut depth, mut start, mut values) = (0usize, 0, Vec::new());
    for (offset, character) in replies.char_indices().filter(|(_, character)| matches!(character, '(' | ')')) {
        depth = if character == '(' { depth + 1 } else { depth.saturating_sub(1) };
        if depth == 0 {
            let reply = replies[start..offset].trim_end().strip_suffix(')').unwrap_or_default().trim_end();
            let word = reply.trim_end_matches(')').rsplit(char::is_whitespace).next().unwrap_or_default();
            values.push(if reply.ends_with(')') { format!("-{word}") } else { word.to_owned() });
            start = offset + 1;
        }
    }
    let shown = query.shown.iter().zip(values.chunks_exact(2)).filter(|(_, pair)| pair[0] == "true");
    shown.map(|(shown, pair)| (shown.label.clone(), pair[1].clone())).collect()
}
