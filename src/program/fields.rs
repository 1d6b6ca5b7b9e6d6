//! Who writes each field, and how it can change.

use super::graph::Lists;
use super::signs::{Signs, is_reading_hook};
use super::{ClassId, MethodId, Mutability, Program, platform};
use crate::classfile::Flags;
use rayon::prelude::*;

/// What code other than its listed writers may do to a field.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Exposure {
    Closed,
    /// A final field with signs of reflection, but none of a write after its object is built.
    Watched,
    Open,
}

pub fn exposures(program: &Program, signs: &Signs) -> Vec<Exposure> {
    let (mut is_written, mut has_handle) = (vec![false; program.field_count()], vec![false; program.field_count()]);
    for (field, access) in program.methods().flat_map(|method| program.accesses_in(method)) {
        is_written[field.0 as usize] |= access.written.is_some();
    }
    for class in program.classes() {
        for field in
            program.class_digest(class).written_by_handle.iter().filter_map(|&it| program.resolve_field(class, it))
        {
            has_handle[field.0 as usize] |=
                !program.field(field).flags.has(Flags::FINAL) || program.field_owner(field) == class;
        }
    }
    let (hierarchy, is_written, has_handle) = (&program.hierarchy, &is_written, &has_handle);
    let of_class = |owner: ClassId| {
        let class = program.class(owner);
        let has_natives = class.methods.iter().any(|method| method.flags.has(Flags::NATIVE));
        program.fields_of(owner).map(move |id| {
            let field = program.field(id);
            let is_final = field.flags.has(Flags::FINAL);
            let is_in_reach = match field.flags.has(Flags::PRIVATE) {
                true => !hierarchy.has_complete_nest(owner),
                false => program.boundary.exposes(owner, field.flags),
            };
            let is_open = !is_final && (is_in_reach || has_natives)
                || has_handle[id.0 as usize]
                || !is_written[id.0 as usize] && field.initial.is_none()
                || hierarchy.is_duplicated(owner)
                || platform::is_written_by_vm(&class.name, &field.name);
            if is_open { Exposure::Open } else { signs.of_field(id) }
        })
    };
    (0..program.class_count() as u32).into_par_iter().map(ClassId).flat_map_iter(of_class).collect()
}

pub fn writers(program: &Program) -> Lists<MethodId> {
    let mut pairs = Vec::new();
    for method in program.reachable_methods() {
        let writes = program.accesses_in(method).filter(|(_, access)| access.written.is_some());
        pairs.extend(writes.map(|(field, _)| (field.0, method)));
    }
    Lists::from_pairs(program.field_count(), pairs)
}

/// Whether deserialisation may run code on an object of the class before it has set its fields.
pub fn has_reading_hook(program: &Program, class: ClassId) -> bool {
    program.hierarchy.chain(class).any(|class| program.class(class).methods.iter().any(is_reading_hook))
}

pub fn mutabilities(program: &Program) -> Vec<Mutability> {
    // Fields with a write that is not an initialiser's on its own object or class.
    let mut is_assigned = vec![false; program.field_count()];
    let mut is_rewritten = vec![false; program.field_count()];
    for method in program.reachable_methods() {
        let digest = program.digest(method);
        let delegates = program.is_constructor(method) && delegates(program, method);
        for (field, access) in program.accesses_in(method).filter(|(_, access)| access.written.is_some()) {
            let initialises = match access.object {
                Some(object) => program.is_constructor(method) && digest.is_this(object),
                None => program.class_initialiser(program.owner(method)) == Some(method),
            };
            is_assigned[field.0 as usize] |= !initialises || program.field_owner(field) != program.owner(method);
            is_rewritten[field.0 as usize] |= delegates && program.writers.get(field.0).len() > 1;
        }
        digest.rewritten.iter().for_each(|field| is_rewritten[field.0 as usize] = true);
    }
    let mut all = Vec::with_capacity(program.field_count());
    for class in program.classes() {
        let mut constructors =
            program.methods_of(class).filter(|&it| program.is_constructor(it) && program.is_reachable(it));
        let is_built_unseen = constructors.all(|it| program.is_confined(it)) && !has_reading_hook(program, class);
        all.extend(program.fields_of(class).map(|id| {
            let (flags, exposure) = (program.field(id).flags, program.exposures[id.0 as usize]);
            // Only a final field is safe to read through a reference that a race has published.
            let is_published_safely = flags.has(Flags::FINAL) || program.assumptions.single_threaded;
            match () {
                () if exposure == Exposure::Open || is_assigned[id.0 as usize] => Mutability::Mutable,
                () if flags.has(Flags::STATIC) => Mutability::Frozen,
                () if exposure == Exposure::Closed && is_built_unseen && is_published_safely => Mutability::Frozen,
                () if is_rewritten[id.0 as usize] => Mutability::Mutable,
                () => Mutability::WriteOnce,
            }
        }));
    }
    all
}

/// Whether a constructor calls another one of its class on `this`.
fn delegates(program: &Program, constructor: MethodId) -> bool {
    let own_name = &program.class(program.owner(constructor)).name;
    let chain_calls = program.digest(constructor).sites.iter().filter(|site| program.is_chain_call(constructor, site));
    chain_calls.filter_map(|site| program.named_at(constructor, site)).any(|named| named.class == *own_name)
}
