//! Facts about all classes together: call targets, who writes which field, what escapes.

mod contents;
mod model;
mod table;

pub use model::*;

use crate::classfile::Base;
use crate::ir::Value;
use std::ops::Deref;
use table::Table;

pub struct Program {
    table: Table,
    assumptions: Assumptions,
}

/// Classes, methods and fields are looked up on the program itself.
impl Deref for Program {
    type Target = Table;

    fn deref(&self) -> &Table {
        &self.table
    }
}

pub struct Effects;

impl Effects {
    pub fn is_empty(&self) -> bool {
        false
    }
    pub fn runs_unknown_code(&self) -> bool {
        true
    }
    pub fn may_write_field(&self, _: FieldId) -> bool {
        true
    }
    pub fn may_write_elements(&self, _: Base) -> bool {
        true
    }
    pub fn may_read_statics_of(&self, _: ClassId) -> bool {
        true
    }
}

impl Program {
    pub fn build(sources: Vec<Source>, _unreadable: bool, assumptions: Assumptions) -> Result<Program, String> {
        let table = Table::new(sources);
        Ok(Program { table, assumptions })
    }
    pub fn assumptions(&self) -> &Assumptions {
        &self.assumptions
    }
    pub fn resolve_field(&self, _: ClassId, _field_ref: u16) -> Option<FieldId> {
        None
    }
    pub fn call(&self, _: MethodId, _: Value) -> Call<'_> {
        Call::default()
    }
    pub fn callers(&self, _: MethodId) -> Option<&[MethodId]> {
        None
    }
    pub fn is_reachable(&self, _: MethodId) -> bool {
        true
    }
    pub fn may_alias(&self, _: MethodId, _: Value, _: Value) -> bool {
        true
    }
    pub fn effects(&self, _: MethodId, _: Value) -> &Effects {
        &Effects
    }
    pub fn method_effects(&self, _: MethodId) -> &Effects {
        &Effects
    }
    pub fn field_writers(&self, _: FieldId) -> Option<&[MethodId]> {
        None
    }
    pub fn mutability(&self, _: FieldId) -> Mutability {
        Mutability::Mutable
    }
    pub fn footprint(&self, _: MethodId) -> &[(Option<u16>, FieldId)] {
        &[]
    }
    pub fn is_confined(&self, _: MethodId) -> bool {
        false
    }
    pub fn super_call_publishes(&self, _: MethodId, _: Value) -> bool {
        true
    }
    pub fn may_be_finalised(&self, _: ClassId) -> bool {
        true
    }
    pub fn may_be_deserialised(&self, _: ClassId) -> bool {
        true
    }
    pub fn statics_seen_before_init(&self, _: ClassId) -> bool {
        true
    }
    pub fn ordinal_limit(&self, _class_name: &str) -> Option<u32> {
        None
    }
    pub fn calls_listing(&self, _: MethodId) -> String {
        String::new()
    }
}
