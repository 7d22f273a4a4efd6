//! The functions of <string.h>.

use super::access::Mode;
use super::contents::{Byte, EffectiveType};
use super::libc::Call;
use super::machine::Machine;
use super::place::Site;
use super::stop::{Step, fail};
use super::value::{Aggregate, Pointer, Value};
use crate::ctype::CType;
use crate::diagnostic::Code;

const WHOLE: u64 = u64::MAX;

fn advance(pointer: &Pointer, bytes: usize) -> Pointer {
    pointer.at(pointer.offset + bytes as u64)
}

/// The result of a search that began at `start`.
fn found(start: &Pointer, position: Option<usize>) -> Value {
    Value::Pointer(position.map_or(Pointer::NULL, |position| advance(start, position)))
}

fn terminated(mut text: Vec<u8>) -> Vec<u8> {
    text.push(0);
    text
}

/// The difference of the first bytes that differ, as in glibc.
fn difference(left: &[u8], right: &[u8]) -> Value {
    let differing = left.iter().zip(right).find(|(a, b)| a != b);
    Value::Int(differing.map_or(0, |(a, b)| i128::from(*a) - i128::from(*b)))
}

/// Checks that the source and the target of a copy, each given by its start and length, are apart.
pub(super) fn check_apart(a: (&Pointer, u64), b: (&Pointer, u64), call: &Call) -> Step<()> {
    let starts_in = |(inner, length): (&Pointer, u64), (outer, extent): (&Pointer, u64)| {
        length > 0 && inner.offset.checked_sub(outer.offset).is_some_and(|distance| distance < extent)
    };
    if a.0.block() == b.0.block() && (starts_in(a, b) || starts_in(b, a)) {
        return call.violated("copies between overlapping bytes");
    }
    Ok(())
}

impl Machine<'_> {
    /// The `length` bytes at `pointer`, checked and recorded as accessed. C11 7.24.1p2 wants a valid
    /// pointer even for no bytes.
    fn bytes_at(&mut self, pointer: &Pointer, length: u64, mode: Mode, call: &Call) -> Step<Site> {
        if pointer.is_null() {
            return fail(Code::Ownership, call.span, format!("`{}` is given a null pointer", call.name));
        }
        let site = self.memory.dereference(pointer, &CType::BYTE, call.span)?;
        self.memory.check_access(&site, length, mode, call.span)?;
        self.announce(&site, length, mode, call.span)?;
        self.touch_bytes(&site, length, mode, call.span);
        Ok(site)
    }

    /// Reads up to `limit` bytes, and stops before the first that is `stop`.
    pub(super) fn scan(
        &mut self,
        start: &Pointer,
        limit: u64,
        stop: Option<u8>,
        call: &Call,
    ) -> Step<Vec<u8>> {
        let mut site = self.bytes_at(start, 0, Mode::Read, call)?;
        let mut text = Vec::new();
        while (text.len() as u64) < limit {
            let byte = self.memory.load(&site, &CType::BYTE, call.span)?.int(call.span)? as u8;
            site = site.plus(1);
            if Some(byte) == stop {
                break;
            }
            text.push(byte);
            self.memory.check_length(text.len() as u64, call.span)?;
        }
        self.bytes_at(start, site.offset - start.offset, Mode::Read, call)?;
        Ok(text)
    }

    /// A string without its terminator, or its first `limit` bytes.
    pub(super) fn string(&mut self, start: &Pointer, limit: u64, call: &Call) -> Step<Vec<u8>> {
        self.scan(start, limit, Some(0), call)
    }

    fn string_argument(&mut self, index: usize, call: &Call) -> Step<Vec<u8>> {
        self.string(call.pointer(index)?, WHOLE, call)
    }

    pub(super) fn put_bytes(&mut self, target: &Pointer, text: &[u8], call: &Call) -> Step<()> {
        let site = self.bytes_at(target, text.len() as u64, Mode::Write, call)?;
        let bytes = Aggregate { bytes: text.iter().copied().map(Byte::of).collect(), members: Vec::new() };
        self.memory.store_bytes(&site, &bytes, call.span)
    }

    fn set_bytes(&mut self, target: &Pointer, value: u8, length: u64, call: &Call) -> Step<()> {
        let site = self.bytes_at(target, length, Mode::Write, call)?;
        self.memory.fill(&site, length, &Byte::of(value), call.span)
    }

    pub(super) fn call_memory(&mut self, call: &Call) -> Step<Option<Value>> {
        match call.name {
            "memcpy" | "memmove" => {
                self.copy_bytes(call.pointer(0)?, call.pointer(1)?, call.size(2)?, call)?
            }
            "memset" => self.set_bytes(call.pointer(0)?, call.byte(1)?, call.size(2)?, call)?,
            "memcmp" => {
                let left = self.scan(call.pointer(0)?, call.size(2)?, None, call)?;
                return Ok(Some(difference(&left, &self.scan(call.pointer(1)?, call.size(2)?, None, call)?)));
            }
            "memchr" => {
                let (start, limit) = (call.pointer(0)?, call.size(2)?);
                let skipped = self.scan(start, limit, Some(call.byte(1)?), call)?.len();
                return Ok(Some(found(start, Some(skipped).filter(|_| (skipped as u64) < limit))));
            }
            _ => return Ok(None),
        }
        Ok(Some(Value::Pointer(call.pointer(0)?.clone())))
    }

    fn copy_bytes(&mut self, target: &Pointer, source: &Pointer, length: u64, call: &Call) -> Step<()> {
        let from = self.bytes_at(source, length, Mode::Read, call)?;
        let to = self.bytes_at(target, length, Mode::Write, call)?;
        if call.name == "memcpy" {
            check_apart((target, length), (source, length), call)?;
        }
        let mut copy = self.memory.load_bytes(&from, length, call.span)?;
        // C11 6.5p6: the copy takes the source's type only where it has no declared one.
        if !to.allocation.is_heap() {
            copy.bytes.iter_mut().for_each(|byte| byte.written_as = EffectiveType::ANY);
        }
        self.memory.store_bytes(&to, &copy, call.span)
    }

    pub(super) fn call_string(&mut self, call: &Call) -> Step<Option<Value>> {
        let is_counted = matches!(call.name, "strnlen" | "strncmp" | "strncpy" | "strncat" | "strndup");
        let limit = if is_counted { call.size(call.arguments.len().saturating_sub(1))? } else { WHOLE };
        Ok(Some(match call.name {
            "strlen" | "strnlen" => Value::Int(self.string(call.pointer(0)?, limit, call)?.len() as i128),
            "strcmp" | "strncmp" | "strcoll" => {
                let left = terminated(self.string(call.pointer(0)?, limit, call)?);
                difference(&left, &terminated(self.string(call.pointer(1)?, limit, call)?))
            }
            "strcpy" | "strncpy" | "strcat" | "strncat" => self.copy_string(limit, call)?,
            "strdup" | "strndup" => {
                let text = terminated(self.string(call.pointer(0)?, limit, call)?);
                let copy = self.malloc(text.len() as u64, call.span)?;
                if !copy.is_null() {
                    self.put_bytes(&copy, &text, call)?;
                }
                Value::Pointer(copy)
            }
            "strchr" | "strrchr" => {
                let (text, wanted) = (terminated(self.string_argument(0, call)?), call.byte(1)?);
                let mut positions = (0..text.len()).filter(|&position| text[position] == wanted);
                found(
                    call.pointer(0)?,
                    if call.name == "strchr" { positions.next() } else { positions.next_back() },
                )
            }
            "strstr" => {
                let (text, wanted) = (self.string_argument(0, call)?, self.string_argument(1, call)?);
                found(
                    call.pointer(0)?,
                    (0..=text.len()).find(|&position| text[position..].starts_with(&wanted)),
                )
            }
            "strspn" | "strcspn" | "strpbrk" => {
                let (text, set) = (self.string_argument(0, call)?, self.string_argument(1, call)?);
                let end = text.iter().position(|byte| set.contains(byte) != (call.name == "strspn"));
                match call.name {
                    "strpbrk" => found(call.pointer(0)?, end),
                    _ => Value::Int(end.unwrap_or(text.len()) as i128),
                }
            }
            "strtok" => self.next_token(call)?,
            _ => return Ok(None),
        }))
    }

    fn copy_string(&mut self, limit: u64, call: &Call) -> Step<Value> {
        let (start, source) = (call.pointer(0)?, call.pointer(1)?);
        let kept = if call.name.ends_with("cat") { self.string_argument(0, call)?.len() } else { 0 };
        let (target, text) = (advance(start, kept), self.string(source, limit, call)?);
        let length = text.len() as u64;
        let written = if call.name == "strncpy" { limit } else { length + 1 };
        check_apart((&target, written), (source, limit.min(length + 1)), call)?;
        self.put_bytes(&target, &text, call)?;
        self.set_bytes(&advance(&target, text.len()), 0, written - length, call)?;
        Ok(Value::Pointer(start.clone()))
    }

    fn next_token(&mut self, call: &Call) -> Step<Value> {
        let start =
            Some(call.pointer(0)?).filter(|start| !start.is_null()).unwrap_or(&self.next_token).clone();
        let (text, separators) = (self.string(&start, WHOLE, call)?, self.string_argument(1, call)?);
        let first = text.iter().position(|byte| !separators.contains(byte));
        let end = first.and_then(|first| (first..text.len()).find(|&end| separators.contains(&text[end])));
        if let Some(end) = end {
            self.put_bytes(&advance(&start, end), &[0], call)?;
        }
        self.next_token = advance(&start, end.map_or(text.len(), |end| end + 1));
        Ok(found(&start, first))
    }
}
