//! Findings that the user has accepted, by class or method. They still count in every score.

use crate::pattern::Pattern;
use crate::report::{MethodReport, Report};
use std::sync::Arc;

#[derive(Clone, Debug)]
pub struct Suppression {
    class: Pattern,
    method: Option<Pattern>,
    reason: Arc<str>,
}

impl Suppression {
    /// `CLASS[#METHOD]=REASON`.
    pub fn parse(text: &str) -> Result<Suppression, String> {
        let (target, reason) = text.split_once('=').unwrap_or((text, ""));
        if reason.trim().is_empty() {
            return Err("a suppression needs a reason, as in `com.acme.Codec#decode=checked by the parser`".into());
        }
        let (class, method) = target.split_once('#').map_or((target, None), |(class, method)| (class, Some(method)));
        let method = method.map(Pattern::parse).transpose()?;
        Ok(Suppression { class: Pattern::parse(class)?, method, reason: reason.trim().into() })
    }

    fn covers(&self, method: &MethodReport) -> bool {
        self.method.as_ref().is_none_or(|pattern| {
            pattern.matches(&method.name) || method.lambda_of.as_ref().is_some_and(|owner| pattern.matches(owner))
        })
    }
}

/// Marks the methods that are covered, and returns a warning for each suppression that covers no finding.
pub fn apply(suppressions: &[Suppression], report: &mut Report) -> Vec<String> {
    let mut warnings = Vec::new();
    for suppression in suppressions {
        let mut used = false;
        let classes = report.classes.iter_mut().filter(|class| suppression.class.matches(&class.name));
        for method in classes.flat_map(|class| &mut class.methods).filter(|method| suppression.covers(method)) {
            used |= method.tally.open() > 0;
            method.suppressed.get_or_insert_with(|| suppression.reason.clone());
        }
        if !used {
            let method = suppression.method.as_ref().map_or(String::new(), |method| format!("#{method}"));
            warnings.push(format!("the suppression of `{}{method}` covers no finding", suppression.class));
        }
    }
    warnings
}
