//! Binds a certificate to its classes. One more nestmate can break a proof, so the whole set counts.

use crate::certificate::Classes;
use crate::classfile::Name;
use crate::program::Program;

/// The digest decides. The members only serve to name a class.
pub fn compare(program: &Program, certified: &Classes) -> Result<(), String> {
    let actual = Classes::of(program);
    if actual.digest == certified.digest {
        return Ok(());
    }
    let common = actual.members.iter().zip(&certified.members).take_while(|(found, listed)| found == listed).count();
    let about = |name: &Name, fault: &str| format!("class {} {fault}", name.replace('/', ".").escape_debug());
    Err(match (actual.members.get(common), certified.members.get(common)) {
        (Some(found), Some(listed)) if found.0 == listed.0 => about(&found.0, "has changed since it was certified"),
        (Some(found), listed) if listed.is_none_or(|listed| found.0 < listed.0) => {
            about(&found.0, "was not there when the input was certified")
        }
        (_, Some(listed)) => about(&listed.0, "is missing from the input and the class path"),
        _ => "a class has changed since it was certified".into(),
    })
}
