//! The output functions of <stdio.h>.

use std::io::{self, Write};

use super::format::{Specification, take_all};
use super::libc::Call;
use super::machine::Machine;
use super::stop::{Step, fail, unsupported};
use super::string::check_apart;
use super::value::{Pointer, Storage, Stream, Value};
use crate::ctype::{CType, IntType};
use crate::diagnostic::Code;

/// The arguments that a format has not used yet.
struct Arguments<'c> {
    call: &'c Call<'c>,
    next: usize,
    /// The strings read so far, each with its length.
    strings: Vec<(Pointer, u64)>,
}

fn is_pointer(ty: &CType) -> bool {
    ty.pointee().is_some()
}

impl<'c> Arguments<'c> {
    fn starting_at(next: usize, call: &'c Call<'c>) -> Self {
        Self { call, next, strings: Vec::new() }
    }

    fn take(&mut self, wanted: &str, fits: impl Fn(&CType) -> bool) -> Step<&'c Value> {
        let (call, index) = (self.call, self.next);
        self.next += 1;
        match call.arguments.get(index).zip(call.types.get(index)) {
            Some((value, ty)) if fits(ty) => Ok(value),
            Some(_) => {
                call.violated(format!("needs {wanted} as argument {}, going by its format", index + 1))
            }
            None => call.violated("has too few arguments for its format"),
        }
    }

    fn integer(&mut self, size: u64) -> Step<i128> {
        let fits = |ty: &CType| matches!(ty, CType::Int(int) if int.size() == size);
        self.take(if size == 8 { "a `long`" } else { "an `int`" }, fits)?.int(self.call.span)
    }

    /// count = `*` | digit*
    fn count(&mut self, format: &mut &[u8]) -> Step<i128> {
        if let Some(rest) = format.strip_prefix(b"*") {
            *format = rest;
            return Ok(IntType::Int.wrap(self.integer(4)?));
        }
        let digits = take_all(format, b"0123456789").iter();
        Ok(digits.fold(0, |count, digit| (count * 10 + i128::from(digit - b'0')).min(i32::MAX.into())))
    }

    /// specification = flag* count (`.` count)? length conversion
    fn specification(&mut self, format: &mut &[u8]) -> Step<Specification> {
        let mut flags = take_all(format, b"-+ #0").to_vec();
        let width = self.count(format)?;
        if width < 0 {
            flags.push(b'-');
        }
        let mut precision = None;
        if let Some(rest) = format.strip_prefix(b".") {
            *format = rest;
            precision = usize::try_from(self.count(format)?).ok();
        }
        let length = take_all(format, b"hljztL").to_vec();
        let Some(&conversion) = format.split_off_first() else {
            return self.call.violated("has a format that ends inside a conversion");
        };
        Ok(Specification { flags, width: width.unsigned_abs() as usize, precision, length, conversion })
    }
}

/// The type that an integer conversion prints its argument as.
fn printed_type(specification: &Specification) -> Option<IntType> {
    let (signed, unsigned) = match &specification.length[..] {
        b"hh" => (IntType::SChar, IntType::UChar),
        b"h" => (IntType::Short, IntType::UShort),
        b"" => (IntType::Int, IntType::UInt),
        b"l" | b"ll" | b"j" | b"z" | b"t" => (IntType::Long, IntType::ULong),
        _ => return None,
    };
    match specification.conversion {
        b'd' | b'i' => Some(signed),
        b'u' | b'o' | b'x' | b'X' => Some(unsigned),
        _ => None,
    }
}

impl Machine<'_> {
    pub(super) fn call_stdio(&mut self, call: &Call) -> Step<Option<Value>> {
        let (stream, text, result) = match call.name {
            "printf" => (Stream::Stdout, self.format(&mut Arguments::starting_at(0, call))?, None),
            "fprintf" => (stream(0, call)?, self.format(&mut Arguments::starting_at(1, call))?, None),
            "sprintf" => return self.format_into(u64::MAX, 1, call).map(Some),
            "snprintf" => return self.format_into(call.size(1)?, 2, call).map(Some),
            "puts" => {
                (Stream::Stdout, [self.string(call.pointer(0)?, u64::MAX, call)?, vec![b'\n']].concat(), None)
            }
            "fputs" => (stream(1, call)?, self.string(call.pointer(0)?, u64::MAX, call)?, Some(1)),
            "putchar" => (Stream::Stdout, vec![call.byte(0)?], Some(call.byte(0)?.into())),
            "putc" | "fputc" => (stream(1, call)?, vec![call.byte(0)?], Some(call.byte(0)?.into())),
            "fwrite" => {
                let (size, count) = (call.size(1)?, call.size(2)?);
                let text = self.scan(call.pointer(0)?, size.saturating_mul(count), None, call)?;
                (stream(3, call)?, text, Some(if size == 0 { 0 } else { count.into() }))
            }
            "fflush" => {
                let stream = if call.pointer(0)?.is_null() { Stream::Stdout } else { stream(0, call)? };
                self.output(stream, call, |output| output.flush())?;
                return Ok(Some(Value::Int(0)));
            }
            _ => return Ok(None),
        };
        self.output(stream, call, |output| output.write_all(&text))?;
        Ok(Some(Value::Int(result.unwrap_or(text.len() as i128))))
    }

    fn output(
        &mut self,
        stream: Stream,
        call: &Call,
        write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    ) -> Step<()> {
        let Some(streams) = &mut self.streams else { return Ok(()) };
        write(if stream == Stream::Stdout { streams.stdout } else { streams.stderr }).or_else(|error| {
            fail(Code::Input, call.span, format!("can't write the program's output: {error}"))
        })
    }

    fn format_into(&mut self, capacity: u64, format_index: usize, call: &Call) -> Step<Value> {
        let mut arguments = Arguments::starting_at(format_index, call);
        let mut text = self.format(&mut arguments)?;
        let length = text.len() as i128;
        if capacity > 0 {
            text.truncate(usize::try_from(capacity - 1).unwrap_or(usize::MAX));
            text.push(0);
            let target = call.pointer(0)?;
            for (source, read) in &arguments.strings {
                check_apart((target, text.len() as u64), (source, *read), call)?;
            }
            self.put_bytes(target, &text, call)?;
        }
        Ok(Value::Int(length))
    }

    /// The text of a `printf` whose format is the next argument.
    fn format(&mut self, arguments: &mut Arguments) -> Step<Vec<u8>> {
        let call = arguments.call;
        let start = arguments.take("a string", is_pointer)?.pointer(call.span)?;
        let format = self.format_string(start, u64::MAX, arguments)?;
        let (mut rest, mut text) = (&format[..], Vec::new());
        while let Some(&byte) = rest.split_off_first() {
            if byte != b'%' {
                text.push(byte);
                continue;
            }
            let specification = arguments.specification(&mut rest)?;
            let digits = specification.precision.filter(|_| specification.conversion != b's').unwrap_or(0);
            self.memory.check_length((text.len() + specification.width.max(digits)) as u64, call.span)?;
            text.extend(self.convert_argument(&specification, arguments)?);
        }
        Ok(text)
    }

    fn format_string(&mut self, start: &Pointer, limit: u64, arguments: &mut Arguments) -> Step<Vec<u8>> {
        let text = self.string(start, limit, arguments.call)?;
        arguments.strings.push((start.clone(), limit.min(text.len() as u64 + 1)));
        Ok(text)
    }

    fn convert_argument(
        &mut self,
        specification: &Specification,
        arguments: &mut Arguments,
    ) -> Step<Vec<u8>> {
        let call = arguments.call;
        if let Some(ty) = printed_type(specification) {
            return Ok(specification.integer(ty.wrap(arguments.integer(ty.size().max(4))?)));
        }
        Ok(match (&specification.length[..], specification.conversion) {
            (b"", b'%') => vec![b'%'],
            (b"", b'c') => specification.text(&[arguments.integer(4)? as u8]),
            (b"", b's') => {
                let start = arguments.take("a string", is_pointer)?.pointer(call.span)?;
                let limit = specification.precision.map_or(u64::MAX, |limit| limit as u64);
                specification.text(&self.format_string(start, limit, arguments)?)
            }
            (b"", b'p') => {
                // Blocks have no addresses, so this shows the block's number above the offset.
                let pointer = arguments.take("a pointer", is_pointer)?.pointer(call.span)?;
                let shown = pointer.block().map(|block| format!("0x{:x}{:08x}", block.0, pointer.offset));
                specification.text(shown.as_deref().unwrap_or("(nil)").as_bytes())
            }
            (b"" | b"l", b'f' | b'F' | b'e' | b'E' | b'g' | b'G') => {
                match arguments.take("a `double`", |ty| matches!(ty, CType::Float(_)))? {
                    Value::Float(value) => specification.float(*value),
                    _ => return call.misdeclared(),
                }
            }
            (length, conversion) => {
                let (length, conversion) = (length.escape_ascii(), conversion.escape_ascii());
                return unsupported(call.span, format!("the conversion `%{length}{conversion}`"));
            }
        })
    }
}

fn stream(index: usize, call: &Call) -> Step<Stream> {
    match call.pointer(index)?.allocation().map(|allocation| &allocation.storage) {
        Some(Storage::Stream(stream)) => Ok(*stream),
        _ => call.violated("is not given an open stream"),
    }
}
