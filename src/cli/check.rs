//! `jbound check`.

use super::Status;
use super::args::{InputArgs, ReportArgs};
use super::console::{self, Stopwatch};
use super::load::{ContractsText, World};
use super::publish::Publisher;
use crate::certificate::Certificate;
use crate::check::check;
use crate::contracts;
use std::fmt::Display;
use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

/// Far above any real certificate. It keeps an endless file from filling the memory.
const MAX_FILE_BYTES: u64 = 64 << 20;

#[derive(clap::Args)]
pub struct Check {
    /// What `analyse --certificate` wrote; the assumptions and the release are taken from it
    #[arg(long, value_name = "FILE")]
    certificate: PathBuf,
    #[command(flatten)]
    pub input: InputArgs,
    #[command(flatten)]
    report: ReportArgs,
}

impl Check {
    pub fn run(&self) -> Result<Status, String> {
        let mut stopwatch = Stopwatch::start(self.input.timings);
        let publisher = Publisher::prepare(&self.input, &self.report, &[&self.certificate], &[])?;
        let certificate = match Certificate::decode(&read(&self.certificate)?) {
            Ok(certificate) => std::mem::ManuallyDrop::new(certificate),
            Err(cause) => return Ok(refuse(&self.certificate, cause)),
        };
        stopwatch.lap("decode");
        let mut loaded = self.input.load(World { contracts: None, ..world_of(&certificate) }, &mut stopwatch)?;
        match certificate.contracts.as_deref().map(|text| contracts::read(&loaded.program, text)).transpose() {
            Ok(contracts) => loaded.program.set_contracts(contracts.unwrap_or_default()),
            Err(fault) => return Ok(refuse(&self.certificate, format!("its contracts do not fit the input: {fault}"))),
        }
        let checked = check(&loaded.program, &certificate);
        stopwatch.lap("check");
        Ok(match checked {
            Ok(outcomes) => publisher.publish(&loaded, outcomes, &mut stopwatch),
            Err(rejection) => refuse(&self.certificate, rejection),
        })
    }
}

pub fn world_of(certificate: &Certificate) -> World {
    let named = |text| ContractsText { name: "the contracts in the certificate".to_owned(), text };
    let contracts = certificate.contracts.clone().map(named);
    World {
        assumptions: certificate.assumptions.clone(),
        from_manifest: false,
        release: certificate.release,
        contracts,
    }
}

pub fn read(path: &Path) -> Result<Vec<u8>, String> {
    let mut bytes = Vec::new();
    let read = File::open(path).and_then(|file| file.take(MAX_FILE_BYTES).read_to_end(&mut bytes));
    read.map(|_| bytes).map_err(|error| format!("cannot read {}: {error}", path.display()))
}

fn refuse(path: &Path, cause: impl Display) -> Status {
    console::error(&format!("{} is rejected: {cause}", path.display()));
    Status::Refused
}
