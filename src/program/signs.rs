//! Signs that a member is used in ways that no instruction of the input shows.

use super::fields::Exposure;
use super::members::{FieldLink, Link, Resolved, Selector};
use super::platform;
use super::{ClassId, FieldId, MethodId, Program};
use crate::classfile::{Constant, Flags, Method};
use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};

/// Why code that is not in the input may start a method.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Opening {
    Accessible,
    Overrides,
    UnknownNestmate,
    UnresolvedCall,
    Handle,
    NamedByString,
    Annotated,
    FoundByJdk,
    NeverCalled,
    AmongManyTargets,
    Rejected,
    Intraprocedural,
    Entry,
    ClassInitialiser,
}

impl Opening {
    pub fn describe(self) -> &'static str {
        match self {
            Opening::Accessible => "outside code may call it",
            Opening::Overrides => "it may override a method that outside code calls",
            Opening::UnknownNestmate => "a class of its nest is missing or defined twice",
            Opening::UnresolvedCall => "a call through a missing class may mean it",
            Opening::Handle => "a method handle or a rejected method may name it",
            Opening::NamedByString => "its name is a string constant",
            Opening::Annotated => "it has a run-time annotation",
            Opening::FoundByJdk => "the JDK may call it by reflection",
            Opening::NeverCalled => "nothing calls it",
            Opening::AmongManyTargets => "a call has too many targets to list",
            Opening::Rejected => "its code was rejected",
            Opening::Intraprocedural => "calls are not followed",
            Opening::Entry => "it is an entry",
            Opening::ClassInitialiser => "it initialises its class",
        }
    }
}

/// Whether deserialisation runs this method on an object whose fields may be unset.
pub fn is_reading_hook(method: &Method) -> bool {
    matches!(
        (&*method.name, &*method.descriptor),
        ("readObject", "(Ljava/io/ObjectInputStream;)V")
            | ("readExternal", "(Ljava/io/ObjectInput;)V")
            | ("readObjectNoData", "()V")
    )
}

/// What the signs say of each method and field, whatever the assumptions.
pub struct Signs {
    methods: Vec<Option<Opening>>,
    fields: Vec<Exposure>,
}

impl Signs {
    pub fn new(program: &Program) -> Signs {
        let evidence = Evidence::new(program);
        Signs {
            methods: (0..program.method_count() as u32)
                .into_par_iter()
                .map(|id| evidence.of_method(MethodId(id)))
                .collect(),
            fields: (0..program.field_count() as u32)
                .into_par_iter()
                .map(|id| evidence.of_field(FieldId(id)))
                .collect(),
        }
    }

    pub fn of_method(&self, method: MethodId) -> Option<Opening> {
        self.methods[method.0 as usize]
    }

    pub fn of_field(&self, field: FieldId) -> Exposure {
        self.fields[field.0 as usize]
    }
}

struct Evidence<'a> {
    program: &'a Program,
    /// Strings by the family of classes that holds them.
    strings: FxHashSet<(&'a str, &'a str)>,
    /// The classes that look members up by name, by each of their strings.
    lookers: FxHashMap<&'a str, Vec<ClassId>>,
    overwriting_families: FxHashSet<&'a str>,
    /// What is called or written through a foreign class: by family, and with `None` from anywhere.
    unresolved: FxHashSet<(Option<&'a str>, Selector<'a>)>,
    is_linked_to: Vec<bool>,
}

impl<'a> Evidence<'a> {
    fn new(program: &'a Program) -> Self {
        let hierarchy = &program.hierarchy;
        let mut signs = Evidence {
            program,
            strings: FxHashSet::default(),
            lookers: FxHashMap::default(),
            overwriting_families: FxHashSet::default(),
            unresolved: FxHashSet::default(),
            is_linked_to: vec![false; program.method_count()],
        };
        for id in program.classes() {
            let (class, family) = (program.class(id), hierarchy.family(id));
            signs.strings.extend(class.strings.iter().map(|string| (family, &**string)));
            if class.method_refs.iter().any(platform::finds_members) {
                class.strings.iter().for_each(|string| signs.lookers.entry(string).or_default().push(id));
            }
            if class.method_refs.iter().any(platform::overwrites_finals) {
                signs.overwriting_families.insert(family);
            }
            signs.note_links(id);
        }
        signs
    }

    fn note_links(&mut self, id: ClassId) {
        let program = self.program;
        let (class, digest) = (program.class(id), program.class_digest(id));
        let mut note =
            |selector| self.unresolved.extend([(None, selector), (Some(program.hierarchy.family(id)), selector)]);
        for reference in &digest.references {
            match reference.link {
                Link::Exact(method) => self.is_linked_to[method.0 as usize] = true,
                Link::Foreign | Link::Virtual { resolved: Resolved::Foreign, .. } => {
                    note(Selector::named_by(&class.method_refs[reference.method as usize]));
                }
                _ => {}
            }
        }
        if digest.fields.contains(&FieldLink::Foreign) {
            let accesses = program.methods_of(id).flat_map(|method| &program.digest(method).accesses);
            let written = accesses.filter(|access| access.written.is_some()).map(|access| &access.field);
            for &index in written.chain(&digest.written_by_handle) {
                if digest.fields[index as usize] == FieldLink::Foreign {
                    let field = &class.field_refs[index as usize];
                    note(Selector::new(&field.name, &field.descriptor));
                }
            }
        }
    }

    fn is_named(&self, owner: ClassId, name: &str, flags: Flags) -> bool {
        let hierarchy = &self.program.hierarchy;
        let may_mean_it = |&looker: &ClassId| {
            let names_owner =
                |it: &Constant| matches!(it, Constant::Class(name) if *name == hierarchy.class(owner).name);
            hierarchy.package(looker) == hierarchy.package(owner)
                || hierarchy.class(looker).constants.iter().any(names_owner)
        };
        self.strings.contains(&(self.program.hierarchy.family(owner), name))
            || !flags.has(Flags::PRIVATE)
                && self.lookers.get(name).is_some_and(|lookers| lookers.iter().any(may_mean_it))
    }

    fn is_unresolved(&self, owner: ClassId, selector: Selector, flags: Flags) -> bool {
        let family = flags.has(Flags::PRIVATE).then(|| self.program.hierarchy.family(owner));
        self.unresolved.contains(&(family, selector))
    }

    fn of_method(&self, id: MethodId) -> Option<Opening> {
        let (hierarchy, method) = (&self.program.hierarchy, self.program.method(id));
        let (owner, is_private) = (hierarchy.owner(id), method.flags.has(Flags::PRIVATE));
        let is_initialiser = method.name.starts_with('<');
        Some(match () {
            () if method.code.is_none() => return None,
            () if !hierarchy.has_complete_nest(owner) && (is_private || hierarchy.is_duplicated(owner)) => {
                Opening::UnknownNestmate
            }
            () if !is_initialiser && self.is_unresolved(owner, Selector::of(method), method.flags) => {
                Opening::UnresolvedCall
            }
            () if !is_initialiser && self.is_named(owner, &method.name, method.flags) => Opening::NamedByString,
            () if method.annotated => Opening::Annotated,
            () if self.is_found_by_jdk(owner, method) => Opening::FoundByJdk,
            () if is_private && !self.is_linked_to[id.0 as usize] => Opening::NeverCalled,
            () => return None,
        })
    }

    fn is_found_by_jdk(&self, owner: ClassId, method: &Method) -> bool {
        let (program, class) = (self.program, self.program.class(owner));
        match (&*method.name, &*method.descriptor) {
            ("writeObject", "(Ljava/io/ObjectOutputStream;)V")
            | ("readResolve" | "writeReplace", "()Ljava/lang/Object;")
            | ("$deserializeLambda$", _) => true,
            ("values", _) => class.flags.has(Flags::ENUM),
            ("<init>", _) if class.superclass.as_deref() == Some(platform::RECORD) => {
                program.may_be_deserialised(owner)
            }
            // Deserialisation runs that of the first superclass which is not serialisable.
            ("<init>", "()V") if !method.flags.has(Flags::PRIVATE) => {
                let hierarchy = &program.hierarchy;
                let is_external = || hierarchy.inherits_from(owner, "java/io/Externalizable");
                program.may_be_deserialised(owner)
                    && (is_external() || !hierarchy.inherits_from(owner, "java/io/Serializable"))
            }
            _ => is_reading_hook(method),
        }
    }

    fn of_field(&self, id: FieldId) -> Exposure {
        let (owner, field) = (self.program.field_owner(id), self.program.field(id));
        let is_final = field.flags.has(Flags::FINAL);
        // Only its own class can write a final field.
        let access = if is_final { Flags::PRIVATE } else { field.flags };
        if self.is_unresolved(owner, Selector::new(&field.name, &field.descriptor), access) {
            Exposure::Open
        } else if !field.annotated && !self.is_named(owner, &field.name, field.flags) {
            Exposure::Closed
        } else if is_final && !self.overwriting_families.contains(self.program.hierarchy.family(owner)) {
            Exposure::Watched
        } else {
            Exposure::Open
        }
    }
}
