//! For which array loads every possible writer is known.

use super::{MethodId, Program, RegionId};
use crate::ir::Value;

impl Program {
    /// The region that a load, or a JDK copy, reads. The element that it reads was put into that
    /// very array by an instruction whose `regions_written` includes the region.
    pub fn region_read(&self, _: MethodId, _: Value) -> Option<RegionId> {
        None
    }

    /// The regions that a store, an allocation, or a JDK copy or fill may write. `level` picks one
    /// of the dimensions that a `NewArray` allocates, and is 0 for all else.
    pub fn regions_written(&self, _: MethodId, _: Value, _level: usize) -> &[RegionId] {
        &[]
    }

    /// The methods that write the region, in ascending order.
    pub fn region_writers(&self, _: RegionId) -> &[MethodId] {
        &[]
    }
}
