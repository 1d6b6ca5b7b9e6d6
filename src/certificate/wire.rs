//! What writing and reading share: the container, the tags, and the memory of what came before.

use super::Fact;
use crate::constraints::Claim;
use crate::outcome::Reason;
use flate2::Compression;
use flate2::bufread::DeflateDecoder;
use flate2::write::DeflateEncoder;
use sha2::{Digest, Sha256};
use std::io::{Read, Write};

const MAGIC: &[u8] = b"JBC";
const VERSION: u8 = 1;
const CHECKSUM_BYTES: usize = 4;
const MAX_BODY_BYTES: u64 = 64 << 20;
const RECENT_FACTS: usize = 32;

/// A claim or a reason is written as its position here, so these lists only grow.
pub const CLAIMS: [Claim; 4] = [Claim::Unreachable, Claim::Lower, Claim::Upper, Claim::Fails];
pub const REASONS: [Reason; 10] = [
    Reason::DependsOnCaller,
    Reason::Overflow,
    Reason::Field,
    Reason::ArrayContent,
    Reason::CallResult,
    Reason::NonLinear,
    Reason::NoInvariant,
    Reason::Budget,
    Reason::Rejected,
    Reason::Uncertified,
];

/// The low bits of the number that starts a proof.
pub mod step {
    pub const BITS: u32 = 2;
    pub const FARKAS: u8 = 0;
    pub const CASES: u8 = 1;
    pub const SPLIT: u8 = 2;
    pub const PATHS: u8 = 3;
}

/// The low bits of the number that starts a fact.
pub mod fact {
    pub const BITS: u32 = 4;
    pub const HYPOTHESIS: u8 = 0;
    pub const RECENT: u8 = 1;
    pub const STATEMENT: u8 = 2;
    pub const RELIED: u8 = 3;
    pub const INVARIANT: u8 = 4;
    pub const MIN: u8 = 5;
    pub const MAX: u8 = 6;
    pub const BINDING: u8 = 7;
    /// Not a fact, but the multiplier of the next one, where that is not 1.
    pub const TIMES: u8 = 8;
}

/// The last value of each kind in a method. The next is written as its difference from that.
#[derive(Default)]
pub struct Memory {
    pub obligation: u32,
    pub position: u32,
    pub variable: u32,
    pub invariant: u32,
    pub block: u32,
    /// The latest first.
    pub recent: Vec<Fact>,
}

impl Memory {
    pub fn remember(&mut self, fact: Fact) {
        if !matches!(fact, Fact::Hypothesis(_)) {
            self.recent.retain(|&known| known != fact);
            self.recent.truncate(RECENT_FACTS - 1);
            self.recent.insert(0, fact);
        }
    }
}

pub fn zigzag(value: i128) -> u128 {
    (value << 1 ^ value >> 127) as u128
}

pub fn unzigzag(value: u128) -> i128 {
    (value >> 1) as i128 ^ -((value & 1) as i128)
}

pub fn pack(body: &[u8]) -> Vec<u8> {
    let mut encoder = DeflateEncoder::new([MAGIC, &[VERSION]].concat(), Compression::best());
    let mut file = encoder.write_all(body).and_then(|()| encoder.finish()).expect("writing to memory cannot fail");
    let checksum = Sha256::digest(&file);
    file.extend_from_slice(&checksum[..CHECKSUM_BYTES]);
    file
}

pub fn unpack(file: &[u8]) -> Result<Vec<u8>, String> {
    let rest = file.strip_prefix(MAGIC).ok_or("not a jbound certificate")?;
    let (rest, checksum) = rest.split_last_chunk::<CHECKSUM_BYTES>().ok_or("the certificate is truncated")?;
    let (&version, packed) = rest.split_first().ok_or("the certificate is truncated")?;
    if version != VERSION {
        return Err(format!("the certificate has format version {version}, and this release reads version {VERSION}"));
    }
    if !Sha256::digest(&file[..file.len() - CHECKSUM_BYTES]).starts_with(checksum) {
        return Err("the certificate is truncated or damaged: its checksum does not match".into());
    }
    let mut body = Vec::new();
    match DeflateDecoder::new(packed).take(MAX_BODY_BYTES + 1).read_to_end(&mut body) {
        Ok(length) if length as u64 <= MAX_BODY_BYTES => Ok(body),
        Ok(_) => Err(format!("the certificate unpacks to more than {} MB", MAX_BODY_BYTES >> 20)),
        Err(error) => Err(format!("the certificate cannot be unpacked: {error}")),
    }
}
