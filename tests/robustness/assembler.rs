//! Writes class files that no compiler would. Every method is `static int (int[] a, int i)`.

use std::collections::HashMap;

pub const ICONST_0: u8 = 0x03;
pub const ICONST_1: u8 = 0x04;
pub const ILOAD_1: u8 = 0x1B;
pub const ALOAD_0: u8 = 0x2A;
pub const IALOAD: u8 = 0x2E;
pub const ISTORE_1: u8 = 0x3C;
pub const POP: u8 = 0x57;
pub const DUP: u8 = 0x59;
pub const IADD: u8 = 0x60;
pub const IMUL: u8 = 0x68;
pub const INEG: u8 = 0x74;
pub const IXOR: u8 = 0x82;
pub const IINC: u8 = 0x84;
pub const IFEQ: u8 = 0x99;
pub const IFNE: u8 = 0x9A;
pub const IF_ICMPLT: u8 = 0xA1;
pub const JSR: u8 = 0xA8;
pub const RET: u8 = 0xA9;
pub const TABLESWITCH: u8 = 0xAA;
pub const IRETURN: u8 = 0xAC;
pub const INVOKESTATIC: u8 = 0xB8;
pub const NEWARRAY_INT: [u8; 2] = [0xBC, 10];
pub const ARRAYLENGTH: u8 = 0xBE;
pub const ILOAD: u8 = 0x15;
pub const ISTORE: u8 = 0x36;
pub const ASTORE: u8 = 0x3A;
pub const WIDE: u8 = 0xC4;

/// `return a[i]`, which any caller can make throw.
pub const RETURN_ELEMENT: [u8; 4] = [ALOAD_0, ILOAD_1, IALOAD, IRETURN];
/// `return (new int[1])[0]`.
pub const RETURN_SAFE_ELEMENT: [u8; 6] = [ICONST_1, NEWARRAY_INT[0], NEWARRAY_INT[1], ICONST_0, IALOAD, IRETURN];

pub const PUBLIC: u16 = 0x0001;
pub const PRIVATE: u16 = 0x0002;
const STATIC: u16 = 0x0008;
const DESCRIPTOR: &str = "([II)I";
/// The last that needs no stack maps.
const JAVA_5: u16 = 49;

/// An instruction with a 16-bit operand.
pub fn with_operand(opcode: u8, operand: impl Into<i32>) -> [u8; 3] {
    let [_, _, high, low] = operand.into().to_be_bytes();
    [opcode, high, low]
}

#[derive(Default)]
pub struct Code {
    pub bytes: Vec<u8>,
    /// The start, end and target of each, all catching anything.
    pub handlers: Vec<[u16; 3]>,
    /// Stack slots and locals beyond the few that any method gets.
    pub extra_stack: u16,
    pub extra_locals: u16,
}

impl Code {
    pub fn of(parts: &[&[u8]]) -> Code {
        Code { bytes: parts.concat(), ..Code::default() }
    }
}

pub struct Class {
    name: String,
    pub superclass: String,
    pub version: u16,
    pool: HashMap<Vec<u8>, u16>,
    methods: Vec<Vec<u8>>,
}

fn words(values: &[u16]) -> Vec<u8> {
    values.iter().flat_map(|value| value.to_be_bytes()).collect()
}

fn length(count: usize) -> u16 {
    count.try_into().unwrap()
}

impl Class {
    pub fn named(name: &str) -> Class {
        let superclass = "java/lang/Object".into();
        Class { name: name.into(), superclass, version: JAVA_5, pool: HashMap::new(), methods: Vec::new() }
    }

    /// A class with the one public method `run`.
    pub fn running(name: &str, code: Code) -> Class {
        let mut class = Class::named(name);
        class.add(PUBLIC, "run", code);
        class
    }

    fn constant(&mut self, tag: u8, body: &[u8]) -> u16 {
        let next = length(self.pool.len() + 1);
        *self.pool.entry([&[tag], body].concat()).or_insert(next)
    }

    fn text(&mut self, text: &str) -> u16 {
        self.constant(1, &[&words(&[length(text.len())]), text.as_bytes()].concat())
    }

    fn class(&mut self, name: &str) -> u16 {
        let name = self.text(name);
        self.constant(7, &words(&[name]))
    }

    /// The code for `return class.method(a, i)`.
    pub fn forward(&mut self, class: &str, method: &str) -> Code {
        let name_and_type = [self.text(method), self.text(DESCRIPTOR)];
        let reference = [self.class(class), self.constant(12, &words(&name_and_type))];
        Code::of(&[&[ALOAD_0, ILOAD_1], &with_operand(INVOKESTATIC, self.constant(10, &words(&reference))), &[IRETURN]])
    }

    pub fn add(&mut self, access: u16, name: &str, code: Code) {
        let body = [
            words(&[4 + code.extra_stack, 2 + code.extra_locals, 0, length(code.bytes.len())]),
            code.bytes,
            words(&[length(code.handlers.len())]),
            code.handlers.iter().flat_map(|&[start, end, target]| words(&[start, end, target, 0])).collect(),
            words(&[0]),
        ]
        .concat();
        let head = words(&[access | STATIC, self.text(name), self.text(DESCRIPTOR), 1, self.text("Code")]);
        self.methods.push([&head[..], &(body.len() as u32).to_be_bytes(), &body].concat());
    }

    /// Its file name and contents.
    pub fn file(mut self) -> (String, Vec<u8>) {
        let [this, superclass] = [self.name.clone(), self.superclass.clone()].map(|name| self.class(&name));
        let mut pool: Vec<_> = self.pool.into_iter().collect();
        pool.sort_by_key(|entry| entry.1);
        let parts = [
            words(&[0xCAFE, 0xBABE, 0, self.version, length(pool.len() + 1)]),
            pool.into_iter().flat_map(|entry| entry.0).collect(),
            words(&[PUBLIC, this, superclass, 0, 0, length(self.methods.len())]),
            self.methods.concat(),
            words(&[0]),
        ];
        (format!("{}.class", self.name), parts.concat())
    }
}
