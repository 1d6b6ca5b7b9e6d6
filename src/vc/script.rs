//! SMT-LIB text: terms, the declarations of one method, and the part of them that a goal needs.

use rustc_hash::FxHashMap;

pub type Term = String;

pub const TRUE: &str = "true";
pub const FALSE: &str = "false";

pub fn number(value: i128) -> Term {
    if value < 0 { format!("(- {})", value.unsigned_abs()) } else { value.to_string() }
}

fn connective(name: &str, neutral: &str, decisive: &str, parts: impl IntoIterator<Item = Term>) -> Term {
    let parts: Vec<Term> = parts.into_iter().filter(|part| part != neutral).collect();
    match &parts[..] {
        _ if parts.iter().any(|part| part == decisive) => decisive.to_owned(),
        [] => neutral.to_owned(),
        [only] => only.clone(),
        _ => format!("({name} {})", parts.join(" ")),
    }
}

pub fn and(parts: impl IntoIterator<Item = Term>) -> Term {
    connective("and", TRUE, FALSE, parts)
}

pub fn or(parts: impl IntoIterator<Item = Term>) -> Term {
    connective("or", FALSE, TRUE, parts)
}

pub fn not(term: &str) -> Term {
    match term {
        TRUE => FALSE.to_owned(),
        FALSE => TRUE.to_owned(),
        _ => {
            term.strip_prefix("(not ").map_or_else(|| format!("(not {term})"), |rest| rest[..rest.len() - 1].to_owned())
        }
    }
}

pub fn implies(premise: &str, conclusion: Term) -> Term {
    match (premise, &*conclusion) {
        (TRUE | FALSE, _) | (_, TRUE | FALSE) => or([not(premise), conclusion]),
        _ => format!("(=> {premise} {conclusion})"),
    }
}

pub fn within(term: &str, min: i128, max: i128) -> Term {
    format!("(<= {} {term} {})", number(min), number(max))
}

/// A value to show in a counterexample, if `guard` holds there.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Shown {
    pub label: String,
    pub term: Term,
    pub guard: Term,
}

/// A whole script, which is unsatisfiable if its goal always holds.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Query {
    pub text: String,
    pub shown: Vec<Shown>,
}

struct Item {
    text: String,
    /// Earlier items that it mentions.
    needs: Vec<usize>,
}

/// An item only defines or bounds its own name, in a way that any values of the earlier names allow.
/// So it is true on every path, and a query can leave out those that it does not mention.
#[derive(Default)]
pub struct Script {
    items: Vec<Item>,
    names: FxHashMap<String, usize>,
    shown: Vec<(Shown, Vec<usize>)>,
}

impl Script {
    fn mentioned(&self, text: &str) -> Vec<usize> {
        text.split([' ', '(', ')', '\n']).filter_map(|token| self.names.get(token).copied()).collect()
    }

    fn add(&mut self, name: &str, text: String) {
        let needs = self.mentioned(&text);
        self.names.insert(name.to_owned(), self.items.len());
        self.items.push(Item { text, needs });
    }

    /// Adds a function the first time that it is asked for.
    pub fn function(&mut self, name: &str, command: impl FnOnce() -> String) {
        if !self.names.contains_key(name) {
            self.add(name, command() + "\n");
        }
    }

    /// A new constant that is named after `hint`, with what `facts` says of that name.
    pub fn declare(&mut self, hint: &str, sort: &str, facts: impl FnOnce(&str) -> Term) -> Term {
        let is_plain = hint.len() <= 24 && hint.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'_');
        let hint = if is_plain && hint.starts_with(|first: char| first.is_ascii_alphabetic()) { hint } else { "v" };
        let name = format!("{hint}@{}", self.items.len());
        let facts = Some(facts(&name)).filter(|facts| facts != TRUE);
        let assertion = facts.map_or(String::new(), |facts| format!("(assert {facts})\n"));
        self.add(&name, format!("(declare-const {name} {sort})\n{assertion}"));
        name
    }

    pub fn unknown(&mut self, hint: &str, sort: &str) -> Term {
        self.declare(hint, sort, |_| TRUE.to_owned())
    }

    pub fn define(&mut self, hint: &str, sort: &str, term: &str) -> Term {
        self.declare(hint, sort, |name| format!("(= {name} {term})"))
    }

    pub fn show(&mut self, shown: Shown) {
        let needs = [self.mentioned(&shown.term), self.mentioned(&shown.guard)].concat();
        self.shown.push((shown, needs));
    }

    /// Asks whether `goal` can be false where `path` is true. `extra` is shown whatever it mentions.
    pub fn query(&self, path: &str, goal: &str, extra: Vec<Shown>) -> Query {
        let question = format!("(assert {path})\n(assert {})\n(check-sat)\n", not(goal));
        let mut is_needed = vec![false; self.items.len()];
        let mut pending = self.mentioned(&question);
        pending.extend(extra.iter().flat_map(|shown| self.mentioned(&shown.term)));
        while let Some(item) = pending.pop() {
            if !std::mem::replace(&mut is_needed[item], true) {
                pending.extend(&self.items[item].needs);
            }
        }
        let needed = self.items.iter().zip(&is_needed).filter(|entry| *entry.1).map(|entry| entry.0.text.as_str());
        let text = ["(set-logic ALL)\n"].into_iter().chain(needed).chain([&*question]).collect();
        let shown = self.shown.iter().filter(|(_, needs)| needs.iter().all(|&item| is_needed[item]));
        Query { text, shown: shown.map(|entry| entry.0.clone()).chain(extra).collect() }
    }
}
