//! Work is counted in steps, so that no result depends on the clock.

/// A step is about one operation on one row. Once it is spent, operations give coarser answers quickly.
#[derive(Clone, Debug)]
pub struct Fuel(u64);

impl Fuel {
    pub fn new(steps: u64) -> Fuel {
        Fuel(steps)
    }

    pub fn is_spent(&self) -> bool {
        self.0 == 0
    }

    /// Whether any is left afterwards.
    pub fn spend(&mut self, steps: usize) -> bool {
        self.0 = self.0.saturating_sub(steps as u64);
        !self.is_spent()
    }
}
