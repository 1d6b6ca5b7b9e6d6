//! The findings that a project has accepted for now: one line each, sorted, in ASCII.

use crate::outcome::Verdict;
use crate::report::{self, BaselineCounts, Report, Site, verdict_name};
use crate::textfile;
use std::collections::BTreeMap;
use std::io::{self, Write};
use std::path::Path;

const MAGIC: &str = "jbound-baseline";
const VERSION: &str = "1";

/// How many times each identity was found with each verdict.
#[derive(Debug, Default, PartialEq)]
pub struct Baseline(BTreeMap<(String, Verdict), usize>);

impl Baseline {
    pub fn of(report: &Report) -> Baseline {
        let mut baseline = Baseline::default();
        for site in report.unsuppressed() {
            *baseline.0.entry(entry(site)).or_default() += 1;
        }
        baseline
    }

    pub fn read(path: &Path) -> Result<Baseline, String> {
        if !path.exists() {
            return Err(format!("the baseline {} does not exist; --write-baseline makes one", path.display()));
        }
        Baseline::parse(&textfile::read(path)?.text)
            .map_err(|(line, error)| format!("{}:{line}: {error}", path.display()))
    }

    fn parse(text: &str) -> Result<Baseline, (usize, String)> {
        let lines = text.lines().map(|line| line.split_whitespace().collect::<Vec<_>>()).zip(1..);
        let mut lines = lines.filter(|(words, _)| words.first().is_some_and(|word| !word.starts_with('#')));
        let (header, number) = lines.next().unwrap_or((Vec::new(), 1));
        match header[..] {
            [MAGIC, VERSION] => {}
            [MAGIC, version] => {
                return Err((number, format!("the baseline has version {version}, but this jbound reads {VERSION}")));
            }
            _ => return Err((number, format!("not a baseline: expected `{MAGIC} {VERSION}`"))),
        }
        let mut baseline = Baseline::default();
        for (words, number) in lines {
            let verdict = match words[..] {
                [_, _, "load" | "store", _, .., "fails"] => Verdict::Fails,
                [_, _, "load" | "store", _, .., "unproven"] => Verdict::Unproven,
                ["<<<<<<<" | "=======" | ">>>>>>>", ..] => return Err((number, "unresolved merge conflict".into())),
                _ => return Err((number, "expected `CLASS METHOD load|store EXPRESSION fails|unproven`".into())),
            };
            *baseline.0.entry((words[..words.len() - 1].join(" "), verdict)).or_default() += 1;
        }
        Ok(baseline)
    }

    pub fn write(&self, out: &mut dyn Write) -> io::Result<()> {
        writeln!(out, "{MAGIC} {VERSION}\n# Accepted findings, one a line. Refresh with --write-baseline.")?;
        for ((identity, verdict), &count) in &self.0 {
            (0..count).try_for_each(|_| writeln!(out, "{identity} {}", verdict_name(*verdict)))?;
        }
        Ok(())
    }

    /// Marks the findings that it holds. Each entry excuses one finding, so a second copy is new.
    /// Entries of classes that the run leaves out are not stale.
    pub fn apply(mut self, report: &mut Report, is_selected: impl Fn(&str) -> bool) {
        let mut counts = BaselineCounts::default();
        let findings: Vec<_> = report.unsuppressed().map(entry).collect();
        let mut known: Vec<_> = findings.iter().map(|finding| self.take(finding)).collect();
        // What used to fail may now be merely unproven; the reverse is a change for the worse.
        for (known, (identity, _)) in known.iter_mut().zip(findings).filter(|(known, _)| !**known) {
            *known = self.take(&(identity, Verdict::Fails));
        }
        let methods = report.classes.iter_mut().flat_map(|class| &mut class.methods);
        let accesses = methods.filter(|method| method.suppressed.is_none()).flat_map(|method| &mut method.accesses);
        for (access, known) in accesses.filter(|access| access.is_open()).zip(known) {
            access.baselined = known;
            *(if known { &mut counts.known } else { &mut counts.new }) += 1;
        }
        let left = self.0.iter().filter(|((identity, _), _)| identity.split(' ').next().is_some_and(&is_selected));
        counts.stale = left.map(|(_, count)| count).sum();
        report.baseline = Some(counts);
    }

    fn take(&mut self, finding: &(String, Verdict)) -> bool {
        self.0.get_mut(finding).filter(|count| **count > 0).map(|count| *count -= 1).is_some()
    }
}

fn entry(site: Site) -> (String, Verdict) {
    (report::identity(&site), site.access.verdict)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn spacing_and_comments_do_not_matter() {
        let tidy = Baseline::parse("jbound-baseline 1\nA f()V load p0[_ + 1] unproven\n").unwrap();
        let edited = Baseline::parse("# ours\n\n jbound-baseline 1 \n\tA  f()V\tload p0[_ + 1] unproven ").unwrap();
        assert_eq!(tidy, edited);
        assert_eq!(tidy.0[&("A f()V load p0[_ + 1]".to_owned(), Verdict::Unproven)], 1);
    }

    #[test]
    fn errors_name_the_line_and_the_cause() {
        let cases = [
            ("", 1, "not a baseline"),
            ("{\"schema\": 1}", 1, "not a baseline"),
            ("# new\njbound-baseline 2", 2, "version 2"),
            ("jbound-baseline 1\n\n<<<<<<< HEAD", 3, "merge conflict"),
            ("jbound-baseline 1\nA f()V load p0[", 2, "expected"),
        ];
        for (text, line, cause) in cases {
            let (found_line, error) = Baseline::parse(text).unwrap_err();
            assert!(found_line == line && error.contains(cause), "{text}: {found_line}: {error}");
        }
    }
}
