//! Descriptors, whose syntax the parser has checked, as types without class names.

use super::{Base, Signature, Type};
use cafebabe::descriptors::{FieldDescriptor, FieldType, MethodDescriptor, ReturnDescriptor};
use smallvec::SmallVec;

const MAX_PARAMETERS: usize = 255;

impl Base {
    pub fn of_letter(letter: u8) -> Option<Base> {
        Some(match letter {
            b'Z' => Base::Boolean,
            b'B' => Base::Byte,
            b'C' => Base::Char,
            b'S' => Base::Short,
            b'I' => Base::Int,
            b'J' => Base::Long,
            b'F' => Base::Float,
            b'D' => Base::Double,
            b'L' => Base::Object,
            _ => return None,
        })
    }
}

/// The type that `descriptor` starts with, and the rest.
fn split_type(descriptor: &[u8]) -> Option<(Type, &[u8])> {
    let dimensions = descriptor.iter().position(|&byte| byte != b'[')?;
    let mut rest = &descriptor[dimensions + 1..];
    let base = Base::of_letter(descriptor[dimensions])?;
    if base == Base::Object {
        rest = &rest[rest.iter().position(|&byte| byte == b';')? + 1..];
    }
    Some((Type { base, dimensions: dimensions.try_into().ok()? }, rest))
}

fn malformed(descriptor: &[u8]) -> String {
    format!("malformed descriptor {:.80}", String::from_utf8_lossy(descriptor))
}

pub fn field_type(descriptor: &[u8]) -> Result<Type, String> {
    split_type(descriptor).map(|(ty, _)| ty).ok_or_else(|| malformed(descriptor))
}

/// The type of a class name, which may be an array descriptor.
pub fn class_type(name: &str) -> Result<Type, String> {
    if name.starts_with('[') { field_type(name.as_bytes()) } else { Ok(Type::of(Base::Object)) }
}

pub fn signature(descriptor: &str) -> Result<Signature, String> {
    let descriptor = descriptor.as_bytes();
    let mut rest = descriptor.strip_prefix(b"(").ok_or_else(|| malformed(descriptor))?;
    let mut parameters = SmallVec::new();
    while let Some((ty, after)) = split_type(rest) {
        if parameters.len() == MAX_PARAMETERS {
            return Err(format!("a method has more than {MAX_PARAMETERS} parameters"));
        }
        parameters.push(ty);
        rest = after;
    }
    let result = match rest {
        b")V" => None,
        [b')', result @ ..] => Some(field_type(result)?),
        _ => return Err(malformed(descriptor)),
    };
    Ok(Signature { parameters, result })
}

/// The parser's `Display` gives the same text, but allocates for each type.
pub fn write_field(text: &mut String, descriptor: &FieldDescriptor) {
    text.extend(std::iter::repeat_n('[', descriptor.dimensions.into()));
    let last = match &descriptor.field_type {
        FieldType::Boolean => 'Z',
        FieldType::Byte => 'B',
        FieldType::Char => 'C',
        FieldType::Short => 'S',
        FieldType::Integer => 'I',
        FieldType::Long => 'J',
        FieldType::Float => 'F',
        FieldType::Double => 'D',
        FieldType::Object(name) => {
            text.push('L');
            text.push_str(name);
            ';'
        }
    };
    text.push(last);
}

pub fn write_method(text: &mut String, descriptor: &MethodDescriptor) {
    text.push('(');
    descriptor.parameters.iter().for_each(|parameter| write_field(text, parameter));
    text.push(')');
    match &descriptor.return_type {
        ReturnDescriptor::Return(result) => write_field(text, result),
        ReturnDescriptor::Void => text.push('V'),
    }
}
