//! One zip archive, on disk or in memory, whose entries many threads can inflate at once.

use super::files::describe;
use super::layout::{Kind, Member};
use super::limits;
use flate2::bufread::DeflateDecoder;
use rustc_hash::FxHashSet;
use std::fs::File;
use std::io::{self, BufRead, BufReader, Cursor, Read, Seek, SeekFrom};
use std::path::PathBuf;
use zip::{CompressionMethod, ZipArchive};

const JMOD_MAGIC: [u8; 4] = *b"JM\x01\x00";
/// A jmod's other sections hold tools and libraries that are no part of the module.
const JMOD_CLASSES: &str = "classes/";
const LOCAL_MAGIC: &[u8] = b"PK\x03\x04";
const CENTRAL_MAGIC: &[u8] = b"PK\x01\x02";

pub enum Source {
    File(PathBuf),
    Memory(Vec<u8>),
}

pub trait Stream: BufRead + Seek {}

impl<T: BufRead + Seek> Stream for T {}

impl Source {
    pub fn stream(&self) -> Result<Box<dyn Stream + '_>, String> {
        Ok(match self {
            Source::File(path) => Box::new(BufReader::new(File::open(path).map_err(describe)?)),
            Source::Memory(bytes) => Box::new(Cursor::new(bytes)),
        })
    }
}

#[derive(Clone, Copy)]
enum Encoding {
    Stored,
    Deflated,
    Encrypted,
    Unknown,
}

/// What the table of contents says of an entry.
pub struct Entry {
    header_start: u64,
    compressed_size: u64,
    size: u64,
    checksum: u32,
    encoding: Encoding,
}

pub struct Archive {
    pub source: Source,
    /// Sorted by name. A name may occur more than once.
    pub members: Vec<Member<Entry>>,
    /// Counts resources too.
    pub entry_count: usize,
}

impl Archive {
    pub fn open(source: Source) -> Result<Archive, String> {
        let (members, entry_count) = read_directory(&mut *source.stream()?)?;
        Ok(Archive { source, members, entry_count })
    }
}

fn read_directory(stream: &mut dyn Stream) -> Result<(Vec<Member<Entry>>, usize), String> {
    let mut magic = [0; 4];
    let is_jmod = stream.read_exact(&mut magic).is_ok() && magic == JMOD_MAGIC;
    let length = stream.seek(SeekFrom::End(0)).map_err(describe)?;

    let mut metered = Metered { stream, left: limits::DIRECTORY_BYTES };
    let opened = ZipArchive::new(&mut metered).map(|zip| (zip.metadata(), zip.central_directory_start(), zip.offset()));
    let (directory, directory_start, offset) = opened.map_err(|error| match metered.left {
        0 => limits::exceeded("its table of contents", limits::DIRECTORY_BYTES),
        _ if is_jmod || magic == LOCAL_MAGIC => format!("truncated or damaged zip archive ({error})"),
        _ => "not a zip archive or class file".into(),
    })?;

    // What looks like a prefix here is a fat jar cut short, and the table of contents is that of a jar stored in it.
    if magic == LOCAL_MAGIC && offset > 0 {
        return Err("truncated or damaged zip archive (its table of contents covers only part of it)".into());
    }

    let mut members = Vec::new();
    let mut add = |raw_name: &[u8], location: Entry| {
        // Java reads names as UTF-8 whatever the flags say.
        let name = String::from_utf8_lossy(raw_name);
        if let Some(kind) = Kind::of(&name).filter(|_| !is_jmod || name.starts_with(JMOD_CLASSES)) {
            members.push(Member { name: name.into_owned(), kind, location });
        }
    };
    let listed = || (0..directory.len()).filter_map(|index| directory.entry(index).ok());
    if directory.has_duplicate_names() {
        let known = listed().map(|entry| entry.central_header_start()).collect();
        read_shadowed(stream, directory_start, offset, &known, &mut add).map_err(describe)?;
    }
    for entry in listed() {
        let encoding = match entry.compression() {
            _ if entry.encrypted() => Encoding::Encrypted,
            CompressionMethod::Stored => Encoding::Stored,
            CompressionMethod::Deflated => Encoding::Deflated,
            _ => Encoding::Unknown,
        };
        let (header_start, compressed_size) = (entry.header_start(), entry.compressed_size());
        add(
            entry.name_raw(),
            Entry { header_start, compressed_size, size: entry.size(), checksum: entry.crc32(), encoding },
        );
    }

    let sizes = members.iter().map(|member| member.location.compressed_size).filter(|&size| size <= length);
    if sizes.fold(0, u64::saturating_add) > length {
        return Err("its entries overlap, as in a zip bomb".into());
    }
    members.sort_by(|left, right| left.name.cmp(&right.name));
    Ok((members, directory.len()))
}

/// Finds the entries that `ZipArchive` drops because a later one has the same name. Which copy runs depends on the
/// class loader, so all must be seen.
fn read_shadowed(
    stream: &mut dyn Stream,
    directory_start: u64,
    offset: u64,
    known: &FxHashSet<u64>,
    add: &mut impl FnMut(&[u8], Entry),
) -> io::Result<()> {
    let last = known.iter().copied().max().unwrap_or(0);
    let mut position = stream.seek(SeekFrom::Start(directory_start))?;
    while position < last {
        let header = Header::<46>::read(stream, CENTRAL_MAGIC)?;
        let name_length = usize::from(header.u16(28));
        let mut tail = vec![0; name_length + usize::from(header.u16(30)) + usize::from(header.u16(32))];
        stream.read_exact(&mut tail)?;
        if !known.contains(&position) {
            let encoding = match (header.u16(8) & 1, header.u16(10)) {
                (1, _) => Encoding::Encrypted,
                (_, 0) => Encoding::Stored,
                (_, 8) => Encoding::Deflated,
                _ => Encoding::Unknown,
            };
            // A zip64 placeholder in one of these is past every limit, so it ends in an error.
            let [compressed_size, size, start] = [20, 24, 42].map(|at| u64::from(header.u32(at)));
            let header_start = offset.saturating_add(start);
            add(
                &tail[..name_length],
                Entry { header_start, compressed_size, size, checksum: header.u32(16), encoding },
            );
        }
        position += (header.0.len() + tail.len()) as u64;
    }
    Ok(())
}

impl Entry {
    /// The most bytes that inflating it reads or writes.
    pub fn cost(&self) -> u64 {
        self.size.max(self.compressed_size)
    }

    /// Never produces more than the stated size, so limits on that size hold even if it is a lie.
    pub fn inflate(&self, stream: &mut dyn Stream, limit: u64) -> Result<Vec<u8>, String> {
        if self.cost() > limit {
            return Err(limits::exceeded("its size", limit));
        }
        let damaged = |error| format!("damaged zip entry ({})", describe(error));
        self.seek_to_data(stream).map_err(damaged)?;
        let data = stream.take(self.compressed_size);
        let mut bytes = Vec::with_capacity(self.size as usize + 1);
        match self.encoding {
            Encoding::Stored => data.take(self.size + 1).read_to_end(&mut bytes),
            Encoding::Deflated => DeflateDecoder::new(data).take(self.size + 1).read_to_end(&mut bytes),
            Encoding::Encrypted => return Err("the entry is encrypted".into()),
            Encoding::Unknown => return Err("the entry is compressed by a method that Java cannot read".into()),
        }
        .map_err(damaged)?;
        if bytes.len() as u64 != self.size {
            return Err(format!("damaged zip entry (its size is not the stated {} bytes)", self.size));
        }
        let mut checksum = flate2::Crc::new();
        checksum.update(&bytes);
        if checksum.sum() != self.checksum {
            return Err("damaged zip entry (wrong checksum)".into());
        }
        Ok(bytes)
    }

    fn seek_to_data(&self, stream: &mut dyn Stream) -> io::Result<()> {
        stream.seek(SeekFrom::Start(self.header_start))?;
        let header = Header::<30>::read(stream, LOCAL_MAGIC)?;
        stream.seek_relative(i64::from(header.u16(26)) + i64::from(header.u16(28)))
    }
}

/// The fixed part of a zip record, whose fields are named by their offsets.
struct Header<const SIZE: usize>([u8; SIZE]);

impl<const SIZE: usize> Header<SIZE> {
    fn read(stream: &mut dyn Stream, magic: &[u8]) -> io::Result<Self> {
        let mut bytes = [0; SIZE];
        stream.read_exact(&mut bytes)?;
        if bytes.starts_with(magic) { Ok(Header(bytes)) } else { Err(io::Error::other("no entry header")) }
    }

    fn u16(&self, at: usize) -> u16 {
        u16::from_le_bytes([self.0[at], self.0[at + 1]])
    }

    fn u32(&self, at: usize) -> u32 {
        u32::from(self.u16(at)) | u32::from(self.u16(at + 2)) << 16
    }
}

/// Fails once too much has been read, which bounds the time and memory of `ZipArchive::new`.
struct Metered<'a> {
    stream: &'a mut dyn Stream,
    left: u64,
}

impl Read for Metered<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.stream.read(buffer)?;
        self.left = self.left.saturating_sub(count as u64);
        if self.left == 0 { Err(io::Error::other("read too much")) } else { Ok(count) }
    }
}

impl Seek for Metered<'_> {
    fn seek(&mut self, position: SeekFrom) -> io::Result<u64> {
        self.stream.seek(position)
    }

    // The default seeks, which throws the buffer away.
    fn stream_position(&mut self) -> io::Result<u64> {
        self.stream.stream_position()
    }
}
