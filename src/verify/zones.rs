//! Which handlers cover which instructions.

use super::{Rejection, Work};
use crate::classfile::Code;
use smallvec::SmallVec;

/// The code, cut wherever the range of a handler starts or ends.
#[derive(Default)]
pub struct Zones {
    /// For each instruction; empty if the method has no handlers.
    zone_of: Vec<u16>,
    /// For each zone, the first instruction of each handler that an exception can reach, sorted.
    targets: Vec<SmallVec<[u16; 8]>>,
}

impl Zones {
    pub fn new(code: &Code, work: &mut Work) -> Result<Zones, Rejection> {
        if code.handlers.is_empty() {
            return Ok(Zones::default());
        }
        let mut zone_of = vec![0u16; code.instructions.len() + 1];
        for handler in &code.handlers {
            zone_of[usize::from(handler.start)] = 1;
            zone_of[usize::from(handler.end)] = 1;
        }
        zone_of[0] = 0;
        let mut last = 0;
        for zone in &mut zone_of {
            last += *zone;
            *zone = last;
        }
        let mut targets = vec![SmallVec::<[u16; 8]>::new(); usize::from(last) + 1];
        let mut all_caught = vec![false; targets.len()];
        for handler in &code.handlers {
            let zones = usize::from(zone_of[usize::from(handler.start)])..zone_of[usize::from(handler.end)].into();
            work.steps(zones.len())?;
            for zone in zones {
                if !all_caught[zone] && targets[zone].last() != Some(&handler.target) {
                    work.cells(1)?;
                    targets[zone].push(handler.target);
                }
                all_caught[zone] |= handler.catches_all;
            }
        }
        for targets in &mut targets {
            targets.sort_unstable();
            targets.dedup();
        }
        Ok(Zones { zone_of, targets })
    }

    pub fn handlers(&self, instruction: usize) -> &[u16] {
        self.zone_of.get(instruction).map_or(&[], |&zone| &self.targets[usize::from(zone)])
    }

    pub fn differ(&self, first: usize, second: usize) -> bool {
        self.zone_of.get(first) != self.zone_of.get(second)
    }
}
