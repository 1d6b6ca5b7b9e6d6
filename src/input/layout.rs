//! Which of the files of a folder or archive count, judged by their names.

use rustc_hash::FxHashMap;

pub const MANIFEST: &str = "META-INF/MANIFEST.MF";
const VERSIONS: &str = "META-INF/versions/";
const ARCHIVE_EXTENSIONS: [&str; 6] = ["jar", "jmod", "war", "ear", "aar", "zip"];
/// Older JVMs know nothing of multi-release jars.
const FIRST_MULTI_RELEASE: u32 = 9;
/// The JDK looks into `versions/8` too, though the specification starts at 9.
const LOWEST_VERSION: u32 = 8;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Class,
    ModuleDescriptor,
    Archive,
    Manifest,
}

impl Kind {
    /// `name` is relative and separated by `/`. `None` for anything that cannot hold code or describe it.
    pub fn of(name: &str) -> Option<Kind> {
        let file = name.rsplit('/').next()?;
        let (stem, extension) = file.rsplit_once('.')?;
        let kind = if extension.eq_ignore_ascii_case("class") {
            if stem == "module-info" { Kind::ModuleDescriptor } else { Kind::Class }
        } else if ARCHIVE_EXTENSIONS.iter().any(|known| extension.eq_ignore_ascii_case(known)) {
            Kind::Archive
        } else {
            manifest_root(name).map(|_| Kind::Manifest)?
        };
        let is_litter = file.starts_with("._") || name.split('/').any(|part| part == "__MACOSX");
        (!is_litter).then_some(kind)
    }
}

/// The folder that a manifest describes: empty, or ending in `/`.
pub fn manifest_root(name: &str) -> Option<&str> {
    let (root, rest) = name.split_at_checked(name.len().checked_sub(MANIFEST.len())?)?;
    (rest.eq_ignore_ascii_case(MANIFEST) && is_folder(root)).then_some(root)
}

fn is_folder(prefix: &str) -> bool {
    prefix.is_empty() || prefix.ends_with('/')
}

/// A class file or archive, and how to get at it.
pub struct Member<L> {
    pub name: String,
    pub kind: Kind,
    pub location: L,
}

/// A name of the form `ROOT META-INF/versions/ VERSION / REST`.
struct Versioned<'a> {
    root: &'a str,
    version: u32,
    rest: &'a str,
}

impl Versioned<'_> {
    fn parse(name: &str) -> Option<Versioned<'_>> {
        let (root, tail) = name.split_once(VERSIONS).filter(|(root, _)| is_folder(root))?;
        let (digits, rest) = tail.split_once('/')?;
        let version = digits.parse().ok().filter(|version: &u32| version.to_string() == digits)?;
        Some(Versioned { root, version, rest })
    }

    fn plain_name(&self) -> String {
        format!("{}{}", self.root, self.rest)
    }
}

/// The class files that a JVM would load.
pub struct Selection<'a, L> {
    pub classes: Vec<&'a Member<L>>,
    /// How many versioned classes were left out because no manifest declares them.
    pub undeclared: usize,
}

pub fn select<L>(members: &[Member<L>], release: u32, is_multi_release: impl Fn(&str) -> bool) -> Selection<'_, L> {
    let classes = || members.iter().filter(|member| member.kind == Kind::Class);
    let mut newest: FxHashMap<String, u32> = FxHashMap::default();
    let mut undeclared = 0;
    for versioned in classes().filter_map(|member| Versioned::parse(&member.name)) {
        if !is_multi_release(versioned.root) {
            undeclared += 1;
        } else if release >= FIRST_MULTI_RELEASE && (LOWEST_VERSION..=release).contains(&versioned.version) {
            let version = newest.entry(versioned.plain_name()).or_default();
            *version = versioned.version.max(*version);
        }
    }
    let is_loaded = |member: &&Member<L>| match Versioned::parse(&member.name) {
        Some(versioned) => newest.get(&versioned.plain_name()) == Some(&versioned.version),
        None => !newest.contains_key(&member.name),
    };
    Selection { classes: classes().filter(is_loaded).collect(), undeclared }
}
