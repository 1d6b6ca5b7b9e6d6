mod execution;
mod invariants;
mod limits;
mod printing;
mod shapes;
