//! Where instructions end and jump to. The parser refuses a whole class for one that strays, so these
//! are taken out first, and cost only their method.

use super::Flaw;

const NOP: u8 = 0;
const UNKNOWN: std::ops::RangeInclusive<u8> = 0xCB..=0xFD;

fn word(code: &[u8], at: usize) -> Option<i64> {
    Some(i32::from_be_bytes(*code.get(at..)?.first_chunk()?).into())
}

/// Where a switch has its default jump, how many cases follow, and the bytes of each.
fn switch_table(code: &[u8], bci: usize) -> Option<(usize, usize, usize)> {
    let default = (bci + 4) & !3;
    let (count, stride) = match code[bci] {
        0xAA => (word(code, default + 8)? - word(code, default + 4)? + 1, 4),
        _ => (word(code, default + 4)?, 8),
    };
    Some((default, u16::try_from(count).ok()?.into(), stride))
}

/// `None` if the instruction does not end inside the code.
pub fn instruction_size(code: &[u8], bci: usize) -> Option<usize> {
    let size = match code[bci] {
        0x10 | 0x12 | 0x15..=0x19 | 0x36..=0x3A | 0xA9 | 0xBC => 2,
        0x11 | 0x13 | 0x14 | 0x84 | 0x99..=0xA8 | 0xB2..=0xB8 | 0xBB | 0xBD | 0xC0 | 0xC1 | 0xC6 | 0xC7 => 3,
        0xC4 if code.get(bci + 1) == Some(&0x84) => 6,
        0xC4 | 0xC5 => 4,
        0xB9 | 0xBA | 0xC8 | 0xC9 => 5,
        0xAA | 0xAB => {
            let (default, count, stride) = switch_table(code, bci)?;
            default + 16 - stride + count * stride - bci
        }
        _ => 1,
    };
    (bci + size <= code.len()).then_some(size)
}

/// Whether each jump of an instruction, which has a size, goes to an offset that `is_target` accepts.
pub fn jumps_only_to(code: &[u8], bci: usize, is_target: impl Fn(usize) -> bool) -> bool {
    let lands = |jump: Option<i64>| jump.and_then(|jump| (bci as i64 + jump).try_into().ok()).is_some_and(&is_target);
    match code[bci] {
        0x99..=0xA8 | 0xC6 | 0xC7 => lands(Some(i16::from_be_bytes([code[bci + 1], code[bci + 2]]).into())),
        0xC8 | 0xC9 => lands(word(code, bci + 1)),
        0xAA | 0xAB => switch_table(code, bci).is_some_and(|(default, count, stride)| {
            lands(word(code, default)) && (0..count).all(|case| lands(word(code, default + 12 + case * stride)))
        }),
        _ => true,
    }
}

/// Overwrites each stray instruction with `nop`s, and returns the first.
pub fn remove_strays(code: &mut [u8]) -> Option<Flaw> {
    let mut starts = vec![0];
    while let Some(&bci) = starts.last().filter(|&&bci| bci < code.len()) {
        starts.push(instruction_size(code, bci).map_or(code.len(), |size| bci + size));
    }
    let is_start = |offset: usize| starts[..starts.len() - 1].binary_search(&offset).is_ok();
    let mut first = None;
    for &[bci, end] in starts.array_windows() {
        let cause = if UNKNOWN.contains(&code[bci]) {
            "the opcode is unknown"
        } else if instruction_size(code, bci).is_none() {
            "the instruction runs past the end of the code"
        } else if !jumps_only_to(code, bci, is_start) {
            "a jump does not land on an instruction"
        } else {
            continue;
        };
        code[bci..end].fill(NOP);
        first = first.or(Some(Flaw { bci: bci as u16, cause }));
    }
    first
}
