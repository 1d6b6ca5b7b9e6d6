//! The JVM's integer operations, exactly, over the mathematical integers.

use super::script::{Script, Term, number, within};
use crate::classfile::{Base, Binary, Type};

/// An operand, and its value if it is a literal.
pub type Operand<'a> = (&'a str, Option<i128>);

/// The width of a type, and its least value.
fn shape(base: Base) -> (u32, i128) {
    match base {
        Base::Boolean => (1, 0),
        Base::Byte => (8, -128),
        Base::Char => (16, 0),
        Base::Short => (16, -32_768),
        Base::Long => (64, i64::MIN.into()),
        _ => (32, i32::MIN.into()),
    }
}

pub fn in_range(term: &str, base: Base) -> Term {
    let (bits, min) = shape(base);
    within(term, min, min + (1 << bits) - 1)
}

impl Script {
    /// The value of the type that is congruent to `exact`.
    pub fn wrap(&mut self, exact: &str, base: Base) -> Term {
        let (name, (bits, min)) = (format!("to-{}", Type::of(base)), shape(base));
        self.function(&name, || {
            let (fits, size, shift) = (in_range("x", base), 1i128 << bits, -min);
            format!("(define-fun {name} ((x Int)) Int (ite {fits} x (- (mod (+ x {shift}) {size}) {shift})))")
        });
        format!("({name} {exact})")
    }

    /// The same for a sum, which wraps at most once. Solvers find a case split easier than `mod`.
    pub fn wrap_sum(&mut self, exact: &str, base: Base) -> Term {
        let (name, (bits, min)) = (format!("{}-sum", Type::of(base)), shape(base));
        self.function(&name, || {
            let (size, max, min) = (1i128 << bits, -min - 1, number(min));
            format!("(define-fun {name} ((x Int)) Int (ite (> x {max}) (- x {size}) (ite (< x {min}) (+ x {size}) x)))")
        });
        format!("({name} {exact})")
    }

    /// `+ - * / %` without wrap-around. Division rounds toward zero.
    pub fn exact(&mut self, operator: Binary, x: &str, y: &str) -> Term {
        let mut truncated = |name: &'static str, floored: &str| {
            let body = format!("(ite (>= x 0) ({floored} x y) (- ({floored} (- x) y)))");
            self.function(name, || format!("(define-fun {name} ((x Int) (y Int)) Int {body})"));
            name
        };
        let name = match operator {
            Binary::Add => "+",
            Binary::Sub => "-",
            Binary::Mul => "*",
            Binary::Div => truncated("java-div", "div"),
            _ => truncated("java-rem", "mod"),
        };
        format!("({name} {x} {y})")
    }

    pub fn binary(&mut self, operator: Binary, x: Operand<'_>, y: Operand<'_>, base: Base) -> Term {
        match operator {
            Binary::Add | Binary::Sub => {
                let exact = self.exact(operator, x.0, y.0);
                self.wrap_sum(&exact, base)
            }
            Binary::Mul => self.wrap(&format!("(* {} {})", x.0, y.0), base),
            Binary::Div => {
                let exact = self.exact(operator, x.0, y.0);
                self.wrap_sum(&exact, base)
            }
            Binary::Rem => self.exact(operator, x.0, y.0),
            Binary::Shl | Binary::Shr | Binary::Ushr => self.shift(operator, x.0, y, base),
            Binary::And => self.bitwise_and(x, y, base),
            Binary::Or => format!("(- (+ {} {}) {})", x.0, y.0, self.bitwise_and(x, y, base)),
            Binary::Xor => format!("(- (+ {} {}) (* 2 {}))", x.0, y.0, self.bitwise_and(x, y, base)),
        }
    }

    /// A case for each distance keeps a shift by a variable linear.
    fn shift(&mut self, operator: Binary, x: &str, distance: Operand<'_>, base: Base) -> Term {
        let bits = shape(base).0;
        let by = |distance: u32| match (operator, 1i128 << distance) {
            (_, 1) => x.to_owned(),
            (Binary::Shl, power) => format!("(* {x} {power})"),
            (Binary::Shr, power) => format!("(div {x} {power})"),
            (_, power) => format!("(div (ite (< {x} 0) (+ {x} {}) {x}) {power})", 1i128 << bits),
        };
        let shifted = match distance {
            (_, Some(constant)) => by(constant.rem_euclid(bits.into()) as u32),
            (term, None) => {
                let low = self.define("distance", "Int", &format!("(mod {term} {bits})"));
                (1..bits).fold(by(0), |rest, case| format!("(ite (= {low} {case}) {} {rest})", by(case)))
            }
        };
        if operator == Binary::Shl { self.wrap(&shifted, base) } else { shifted }
    }

    fn bitwise_and(&mut self, x: Operand<'_>, y: Operand<'_>, base: Base) -> Term {
        if let ((other, _), (_, Some(mask))) | ((_, Some(mask)), (other, _)) = (x, y) {
            return masked(other, mask);
        }
        let (x, y, bits) = (x.0, y.0, shape(base).0);
        let unsigned = format!("(bv2nat (bvand ((_ int2bv {bits}) {x}) ((_ int2bv {bits}) {y})))");
        let exact = self.wrap_sum(&unsigned, base);
        // These follow from the definition, and spare the solver the bits in the usual case.
        let bound =
            |and: &str, side: &str| format!("(=> (<= 0 {side} {}) (<= 0 {and} {side}))", (1i128 << (bits - 1)) - 1);
        self.declare("and", "Int", |and| format!("(and (= {and} {exact}) {} {})", bound(and, x), bound(and, y)))
    }
}

/// Each run of ones in the mask keeps the difference of two remainders. A negative mask ends in an
/// endless run.
fn masked(x: &str, mask: i128) -> Term {
    let low_bits = |count: u32| format!("(mod {x} {})", 1i128 << count);
    let mut terms = Vec::new();
    let edges = (1..=64).filter(|&bit| (mask >> bit & 1) != (mask >> (bit - 1) & 1));
    terms.extend(edges.map(|bit| if mask >> bit & 1 == 0 { low_bits(bit) } else { format!("(- {})", low_bits(bit)) }));
    terms.extend((mask < 0).then(|| x.to_owned()));
    match &terms[..] {
        [] => "0".to_owned(),
        [only] => only.clone(),
        _ => format!("(+ {})", terms.join(" ")),
    }
}
