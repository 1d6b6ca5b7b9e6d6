//! The main section of a `MANIFEST.MF`.

#[derive(Debug, Default, PartialEq, Eq)]
pub struct Manifest {
    pub multi_release: bool,
    pub main_class: Option<String>,
}

impl Manifest {
    pub fn parse(bytes: &[u8]) -> Manifest {
        let headers = main_headers(bytes);
        let value = |wanted: &str| {
            let mut pairs = headers.iter().rev().filter_map(|header| header.split_once(':'));
            pairs.find(|(name, _)| name.eq_ignore_ascii_case(wanted)).map(|(_, value)| value.trim())
        };
        // Spring Boot's Main-Class is a launcher, which calls the Start-Class by reflection.
        let main_class = ["Start-Class", "Main-Class"].into_iter().filter_map(value).find(|name| !name.is_empty());
        Manifest {
            multi_release: value("Multi-Release").is_some_and(|value| value.eq_ignore_ascii_case("true")),
            main_class: main_class.map(|name| name.replace('/', ".")),
        }
    }
}

/// Joins continuation lines before decoding them, because a line may end inside a character.
fn main_headers(bytes: &[u8]) -> Vec<String> {
    let lines = bytes
        .split(|&byte| byte == b'\n')
        .flat_map(|line| line.strip_suffix(b"\r").unwrap_or(line).split(|&byte| byte == b'\r'));
    let mut headers: Vec<Vec<u8>> = Vec::new();
    for line in lines.take_while(|line| !line.is_empty()) {
        match (line.strip_prefix(b" "), headers.last_mut()) {
            (Some(rest), Some(header)) => header.extend_from_slice(rest),
            _ => headers.push(line.to_vec()),
        }
    }
    headers.iter().map(|header| String::from_utf8_lossy(header).into_owned()).collect()
}
