//! Which nodes retain: an array put there may still be reachable after the current call returns.
//!
//! The rules are implications between nodes. Some nodes hold nothing and only stand for a fact.

use super::flow::Node;
use super::lists::Lists;

#[derive(Default)]
pub struct Retention {
    given: Vec<Node>,
    consequences: Lists<Node>,
}

impl Retention {
    pub fn assert(&mut self, fact: Node) {
        self.given.push(fact);
    }

    pub fn imply(&mut self, cause: Node, consequence: Node) {
        self.consequences.push(cause, consequence);
    }

    /// The least solution, by node.
    pub fn solve(mut self, node_count: u32) -> Vec<bool> {
        let mut holds = vec![false; node_count as usize];
        while let Some(fact) = self.given.pop() {
            if !std::mem::replace(&mut holds[fact as usize], true) {
                self.given.extend(self.consequences.iter(fact));
            }
        }
        holds
    }
}
