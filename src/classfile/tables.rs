//! The tables of a class, filled as instructions and handles refer to pool entries.

use super::screen::DynamicArgument;
use super::{CallSite, Constant, Dispatch, FieldRef, Handle, MethodRef, Name, descriptor, text};
use cafebabe::attributes::BootstrapMethodEntry;
use cafebabe::constant_pool::{
    BootstrapArgument, ConstantPoolItem, InvokeDynamic, LiteralConstant, Loadable, MemberKind, MethodHandle,
    NameAndType, ReferenceKind,
};
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use std::borrow::Cow;
use std::cell::RefCell;
use std::hash::BuildHasher;
use std::sync::Arc;

/// Where `LambdaMetafactory` takes the body among its bootstrap arguments.
const LAMBDA_BODY: usize = 1;

struct Bootstrap {
    method: Handle,
    arguments: Arc<[Constant]>,
    lambda: Option<Handle>,
}

#[derive(Default)]
pub struct Tables {
    pub field_refs: Vec<FieldRef>,
    pub method_refs: Vec<MethodRef>,
    pub class_refs: Vec<Name>,
    pub constants: Vec<Constant>,
    pub call_sites: Vec<CallSite>,
    names: FxHashSet<Name>,
    /// A pool may hold the same entry twice. Names are shared, so their addresses tell them apart.
    members: FxHashMap<([*const u8; 3], u8), u16>,
    classes: FxHashMap<*const u8, u16>,
    bootstraps: Vec<Bootstrap>,
}

/// Most names recur from class to class. A small cache shares them without a lock.
fn recent_name(text: &str) -> Name {
    const SLOTS: usize = 1 << 14;
    thread_local!(static RECENT: RefCell<Vec<Option<(u64, Name)>>> = RefCell::new(vec![None; SLOTS]));
    let hash = FxBuildHasher.hash_one(text);
    RECENT.with_borrow_mut(|recent| match &mut recent[hash as usize % SLOTS] {
        Some((known, name)) if *known == hash && **name == *text => name.clone(),
        slot => slot.insert((hash, Name::from(text))).1.clone(),
    })
}

fn push<T>(table: &mut Vec<T>, entry: T) -> u16 {
    table.push(entry);
    // Each comes from a pool entry of its own, and there are fewer than 65,536.
    (table.len() - 1) as u16
}

impl Tables {
    pub fn new(pool_size: usize) -> Tables {
        Tables {
            names: FxHashSet::with_capacity_and_hasher(pool_size / 2, FxBuildHasher),
            members: FxHashMap::with_capacity_and_hasher(pool_size / 4, FxBuildHasher),
            ..Tables::default()
        }
    }

    pub fn name(&mut self, text: &str) -> Name {
        if let Some(name) = self.names.get(text) {
            return name.clone();
        }
        if let Cow::Owned(shown) = text::show_brackets(text) {
            return self.name(&shown);
        }
        let name = recent_name(text);
        self.names.insert(name.clone());
        name
    }

    pub fn class(&mut self, name: &str) -> u16 {
        let name = self.name(name);
        *self.classes.entry(name.as_ptr()).or_insert_with(|| push(&mut self.class_refs, name))
    }

    pub fn member(&mut self, kind: MemberKind, class: &str, member: &NameAndType) -> Result<u16, String> {
        let (class, name, descriptor) = (self.name(class), self.name(&member.name), self.name(&member.descriptor));
        let key = ([class.as_ptr(), name.as_ptr(), descriptor.as_ptr()], kind as u8);
        if let Some(&index) = self.members.get(&key) {
            return Ok(index);
        }
        let index = if matches!(kind, MemberKind::Field) {
            let ty = descriptor::field_type(descriptor.as_bytes())?;
            push(&mut self.field_refs, FieldRef { class, name, descriptor, ty })
        } else {
            let signature = descriptor::signature(&descriptor)?;
            let on_interface = matches!(kind, MemberKind::InterfaceMethod);
            push(&mut self.method_refs, MethodRef { class, name, descriptor, signature, on_interface })
        };
        self.members.insert(key, index);
        Ok(index)
    }

    fn handle(&mut self, handle: &MethodHandle) -> Result<Handle, String> {
        let index = self.member(handle.member_kind, &handle.class_name, &handle.member_ref)?;
        let method = |dispatch| Handle::Method { method: index, dispatch };
        Ok(match handle.kind {
            ReferenceKind::GetField | ReferenceKind::GetStatic => Handle::Field { field: index, writes: false },
            ReferenceKind::PutField | ReferenceKind::PutStatic => Handle::Field { field: index, writes: true },
            ReferenceKind::InvokeVirtual => method(Dispatch::Virtual),
            ReferenceKind::InvokeStatic => method(Dispatch::Static),
            ReferenceKind::InvokeSpecial | ReferenceKind::NewInvokeSpecial => method(Dispatch::Special),
            ReferenceKind::InvokeInterface => method(Dispatch::Interface),
        })
    }

    pub fn literal(&mut self, literal: &LiteralConstant) -> Result<Constant, String> {
        Ok(match literal {
            LiteralConstant::Integer(value) => Constant::Int(*value),
            LiteralConstant::Long(value) => Constant::Long(*value),
            LiteralConstant::Float(value) => Constant::Float(*value),
            LiteralConstant::Double(value) => Constant::Double(*value),
            LiteralConstant::String(text) => {
                Constant::String { text: self.name(text), length: text::java_length(text) }
            }
            LiteralConstant::StringBytes(_) => return Err("malformed text in a string constant".into()),
        })
    }

    pub fn constant(&mut self, loadable: &Loadable) -> Result<u16, String> {
        let constant = match loadable {
            Loadable::LiteralConstant(literal) => self.literal(literal)?,
            Loadable::ClassInfo(name) => Constant::Class(self.name(name)),
            Loadable::MethodType(descriptor) => Constant::MethodType(self.name(descriptor)),
            Loadable::MethodHandle(handle) => Constant::Handle(self.handle(handle)?),
            Loadable::Dynamic(dynamic) => {
                Constant::Dynamic(descriptor::field_type(dynamic.name_and_type.descriptor.as_bytes())?)
            }
        };
        Ok(push(&mut self.constants, constant))
    }

    fn bootstrap_argument(&mut self, argument: &BootstrapArgument) -> Result<Constant, String> {
        Ok(match argument {
            BootstrapArgument::LiteralConstant(literal) => self.literal(literal)?,
            BootstrapArgument::ClassInfo(name) => Constant::Class(self.name(name)),
            BootstrapArgument::MethodType(descriptor) => Constant::MethodType(self.name(descriptor)),
            BootstrapArgument::MethodHandle(handle) => Constant::Handle(self.handle(handle)?),
        })
    }

    pub fn add_bootstraps(
        &mut self,
        entries: &[BootstrapMethodEntry],
        dynamic: &[DynamicArgument],
    ) -> Result<(), String> {
        let mut dynamic = dynamic.iter().peekable();
        for (index, entry) in entries.iter().enumerate() {
            let arguments = entry.arguments.iter().enumerate().map(|(position, argument)| {
                match dynamic.next_if(|next| (next.bootstrap, next.position) == (index, position)) {
                    Some(replaced) => Ok(Constant::Dynamic(replaced.ty)),
                    None => self.bootstrap_argument(argument),
                }
            });
            let arguments: Arc<[Constant]> = arguments.collect::<Result<_, _>>()?;
            let makes_lambda = entry.method.kind == ReferenceKind::InvokeStatic
                && entry.method.class_name == "java/lang/invoke/LambdaMetafactory"
                && matches!(&*entry.method.member_ref.name, "metafactory" | "altMetafactory");
            let lambda = match arguments.get(LAMBDA_BODY) {
                Some(&Constant::Handle(body @ Handle::Method { .. })) if makes_lambda => Some(body),
                _ => None,
            };
            let method = self.handle(&entry.method)?;
            self.bootstraps.push(Bootstrap { method, arguments, lambda });
        }
        Ok(())
    }

    pub fn call_site(&mut self, site: &InvokeDynamic) -> Result<u16, String> {
        let (name, descriptor) = (self.name(&site.name_and_type.name), self.name(&site.name_and_type.descriptor));
        let bootstrap = self.bootstraps.get(usize::from(site.attr_index)).ok_or("a bootstrap method is missing")?;
        let site = CallSite {
            name,
            signature: descriptor::signature(&descriptor)?,
            descriptor,
            bootstrap: bootstrap.method,
            arguments: bootstrap.arguments.clone(),
            lambda: bootstrap.lambda,
        };
        Ok(push(&mut self.call_sites, site))
    }

    /// `Class::strings` and `Class::handles`. Call it once all code is read.
    pub fn strings_and_handles<'a>(
        &mut self,
        pool: impl Iterator<Item = ConstantPoolItem<'a>>,
    ) -> Result<(Vec<Name>, Vec<Handle>), String> {
        let mut left_out: FxHashSet<Handle> = self.call_sites.iter().filter_map(|site| site.lambda).collect();
        let (mut strings, mut handles) = (Vec::new(), Vec::new());
        for item in pool {
            match item {
                ConstantPoolItem::LiteralConstant(LiteralConstant::String(text)) => strings.push(self.name(&text)),
                ConstantPoolItem::MethodHandle(handle) => handles.push(self.handle(&handle)?),
                ConstantPoolItem::Dynamic(dynamic) => {
                    if let Some(body) = self.bootstraps.get(usize::from(dynamic.attr_index)).and_then(|b| b.lambda) {
                        left_out.remove(&body);
                    }
                }
                _ => {}
            }
        }
        let other_arguments = self.bootstraps.iter().flat_map(|bootstrap| {
            let arguments = bootstrap.arguments.iter().enumerate();
            arguments.filter(|&(at, _)| bootstrap.lambda.is_none() || at != LAMBDA_BODY).map(|(_, argument)| argument)
        });
        for constant in other_arguments.chain(&self.constants) {
            if let Constant::Handle(handle) = constant {
                left_out.remove(handle);
            }
        }
        for bootstrap in &self.bootstraps {
            left_out.remove(&bootstrap.method);
        }
        handles.retain(|&handle| left_out.insert(handle));
        Ok((strings, handles))
    }
}
