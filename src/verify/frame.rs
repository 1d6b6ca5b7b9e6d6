//! The lattice of types, and where each local lives in a frame.

use crate::classfile::{Base, Code, Instruction, Type};
use std::fmt;

/// The type of one local or stack slot.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// Never set, or set to different kinds on different paths.
    Unusable,
    Int,
    Long,
    Float,
    Double,
    /// The slot after a long or a double.
    Upper,
    Null,
    Reference(Type),
    /// Made by the `new` at this position, and not yet constructed.
    New(u16),
    /// The receiver of a constructor, before it calls another.
    NewThis,
    /// Leads to the instruction at this position.
    ReturnAddress(u16),
}

const OBJECT: Type = Type::of(Base::Object);

impl Kind {
    pub fn of(ty: Type) -> Kind {
        match ty.base {
            _ if ty.is_reference() => Kind::Reference(ty),
            Base::Long => Kind::Long,
            Base::Float => Kind::Float,
            Base::Double => Kind::Double,
            _ => Kind::Int,
        }
    }

    /// `None` if the slot holds no value that code could compute with.
    pub fn ty(self) -> Option<Type> {
        Some(match self {
            Kind::Int => Type::of(Base::Int),
            Kind::Long => Type::of(Base::Long),
            Kind::Float => Type::of(Base::Float),
            Kind::Double => Type::of(Base::Double),
            Kind::Reference(ty) => ty,
            Kind::Null | Kind::New(_) | Kind::NewThis => OBJECT,
            Kind::Unusable | Kind::Upper | Kind::ReturnAddress(_) => return None,
        })
    }

    pub(super) fn is_wide(self) -> bool {
        matches!(self, Kind::Long | Kind::Double)
    }

    /// Constructed or not.
    pub(super) fn is_reference(self) -> bool {
        matches!(self, Kind::Null | Kind::Reference(_) | Kind::New(_) | Kind::NewThis)
    }

    pub(super) fn join(self, other: Kind) -> Kind {
        match (self, other) {
            _ if self == other => self,
            (Kind::Null, Kind::Reference(ty)) | (Kind::Reference(ty), Kind::Null) => Kind::Reference(ty),
            (Kind::Reference(first), Kind::Reference(second)) => {
                // An `int[][]` is also an `Object[]`.
                let depth = |ty: Type| ty.dimensions - u8::from(ty.base != Base::Object);
                Kind::Reference(Type { base: Base::Object, dimensions: depth(first).min(depth(second)) })
            }
            _ => Kind::Unusable,
        }
    }

    pub(super) fn is_assignable_to(self, target: Kind) -> bool {
        self.join(target) == target
    }
}

impl fmt::Display for Kind {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(match self {
            Kind::Unusable => "unusable",
            Kind::Int => "int",
            Kind::Long => "long",
            Kind::Float => "float",
            Kind::Double => "double",
            Kind::Upper => "half of a long or double",
            Kind::Null => "null",
            Kind::Reference(ty) => return ty.fmt(formatter),
            Kind::New(_) => "uninitialised object",
            Kind::NewThis => "uninitialised this",
            Kind::ReturnAddress(_) => "return address",
        })
    }
}

/// Up to this many locals, frames hold all of them.
const FEW_LOCALS: u16 = 64;

/// The locals that frames hold. Parameters keep their place and neighbours stay neighbours.
pub struct Slots {
    /// For each local, its place in a frame; empty if that is its own number.
    places: Vec<u16>,
    /// The local at each place; empty if `places` is.
    locals: Vec<u16>,
    pub count: usize,
}

impl Slots {
    pub(super) fn new(code: &Code, parameter_slots: usize) -> Slots {
        if code.max_locals <= FEW_LOCALS {
            return Slots { places: Vec::new(), locals: Vec::new(), count: code.max_locals.into() };
        }
        let mut locals: Vec<u16> = (0..parameter_slots as u16).collect();
        for &instruction in &code.instructions {
            match instruction {
                Instruction::Load(Base::Long | Base::Double, slot)
                | Instruction::Store(Base::Long | Base::Double, slot) => locals.extend([slot, slot.saturating_add(1)]),
                Instruction::Load(_, slot)
                | Instruction::Store(_, slot)
                | Instruction::Increment(slot, _)
                | Instruction::Ret(slot) => locals.push(slot),
                _ => {}
            }
        }
        locals.sort_unstable();
        locals.dedup();
        let mut places = vec![0; locals.last().map_or(0, |&last| usize::from(last) + 1)];
        for (place, &local) in locals.iter().enumerate() {
            places[usize::from(local)] = place as u16;
        }
        Slots { places, count: locals.len(), locals }
    }

    pub fn place(&self, local: u16) -> usize {
        self.places.get(usize::from(local)).map_or(local, |&place| place).into()
    }

    pub fn local(&self, place: usize) -> u16 {
        self.locals.get(place).map_or(place as u16, |&local| local)
    }
}
