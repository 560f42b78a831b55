//! The packages that a class file refers to (JVM specification, chapter 4).

use std::borrow::Cow;
use std::collections::BTreeSet;

use crate::limits;

const MAGIC: &[u8] = b"\xca\xfe\xba\xbe";

/// Adds the packages that the class needs at run time. `None` if it is malformed.
pub(super) fn add_references(class: &[u8], packages: &mut BTreeSet<String>) -> Option<()> {
    let mut input = Input(class.strip_prefix(MAGIC)?);
    let _version = input.take(4)?;
    let pool = read_pool(&mut input)?;
    let mut class = Class { pool: &pool, packages, scanned: vec![false; pool.len()] };
    class.constants()?;
    // Flags, this class, its superclass and its interfaces, all of which the pool has named.
    input.take(6)?;
    let interfaces = input.number()?;
    input.take(2 * interfaces)?;
    for _fields_then_methods in 0..2 {
        for _ in 0..input.number()? {
            let _flags_and_name = input.take(4)?;
            class.descriptor(input.number()?)?;
            class.attributes(&mut input)?;
        }
    }
    class.attributes(&mut input)
}

struct Input<'a>(&'a [u8]);

impl<'a> Input<'a> {
    fn take(&mut self, count: usize) -> Option<&'a [u8]> {
        self.0.split_off(..count)
    }

    fn unsigned(&mut self, bytes: usize) -> Option<usize> {
        Some(self.take(bytes)?.iter().fold(0, |value, byte| value << 8 | usize::from(*byte)))
    }

    /// A count or an index into the pool.
    fn number(&mut self) -> Option<usize> {
        self.unsigned(2)
    }
}

enum Constant<'a> {
    Text(Cow<'a, str>),
    ClassName(usize),
    Descriptor(usize),
    Other,
}

fn read_pool<'a>(input: &mut Input<'a>) -> Option<Vec<Constant<'a>>> {
    let count = input.number()?;
    let mut pool = vec![Constant::Other];
    while pool.len() < count {
        let constant = match input.unsigned(1)? {
            1 => {
                let length = input.number()?;
                Constant::Text(String::from_utf8_lossy(input.take(length)?))
            }
            7 => Constant::ClassName(input.number()?),
            // A name and a type; a method type.
            12 => Constant::Descriptor(input.take(2).and_then(|_name| input.number())?),
            16 => Constant::Descriptor(input.number()?),
            // A long or a double, which takes two places.
            5 | 6 => {
                pool.push(Constant::Other);
                input.take(8).map(|_| Constant::Other)?
            }
            8 | 19 | 20 => input.take(2).map(|_| Constant::Other)?,
            15 => input.take(3).map(|_| Constant::Other)?,
            3 | 4 | 9..=11 | 17 | 18 => input.take(4).map(|_| Constant::Other)?,
            _ => return None,
        };
        pool.push(constant);
    }
    Some(pool)
}

struct Class<'a> {
    pool: &'a [Constant<'a>],
    packages: &'a mut BTreeSet<String>,
    /// The descriptors already read, as many members may share a long one.
    scanned: Vec<bool>,
}

impl<'a> Class<'a> {
    fn text(&self, index: usize) -> Option<&'a str> {
        match self.pool.get(index)? {
            Constant::Text(text) => Some(text),
            _ => None,
        }
    }

    fn constants(&mut self) -> Option<()> {
        for constant in self.pool {
            match *constant {
                Constant::ClassName(name) if !self.text(name)?.starts_with('[') => {
                    self.class_name(self.text(name)?)
                }
                Constant::ClassName(text) | Constant::Descriptor(text) => self.descriptor(text)?,
                Constant::Text(_) | Constant::Other => {}
            }
        }
        Some(())
    }

    fn class_name(&mut self, name: &str) {
        self.packages.extend(name.rsplit_once('/').map(|(package, _)| package.replace('/', ".")));
    }

    /// Reads a descriptor or a generic signature, in which only class names contain `/`.
    fn descriptor(&mut self, index: usize) -> Option<()> {
        let text = self.text(index)?;
        if !std::mem::replace(&mut self.scanned[index], true) {
            let pieces = text.split([';', ':', '<', '>', '(', ')']);
            pieces
                .filter_map(|piece| piece.split_once('L'))
                .for_each(|(_, name)| self.class_name(name));
        }
        Some(())
    }

    /// Annotations that are not retained at run time are left out: nothing ever loads them.
    fn attributes(&mut self, input: &mut Input<'_>) -> Option<()> {
        for _ in 0..input.number()? {
            let (name, length) = (self.text(input.number()?)?, input.unsigned(4)?);
            let content = &mut Input(input.take(length)?);
            match name {
                "Signature" => self.descriptor(content.number()?)?,
                "AnnotationDefault" => self.element(content, 0)?,
                "RuntimeVisibleAnnotations" => self.annotations(content)?,
                "RuntimeVisibleParameterAnnotations" => {
                    (0..content.unsigned(1)?).try_for_each(|_| self.annotations(content))?
                }
                _ => {}
            }
        }
        Some(())
    }

    fn annotations(&mut self, input: &mut Input<'_>) -> Option<()> {
        (0..input.number()?).try_for_each(|_| self.annotation(input, 0))
    }

    fn annotation(&mut self, input: &mut Input<'_>, depth: usize) -> Option<()> {
        self.descriptor(input.number()?)?;
        (0..input.number()?)
            .try_for_each(|_| input.number().and_then(|_name| self.element(input, depth)))
    }

    fn element(&mut self, input: &mut Input<'_>, depth: usize) -> Option<()> {
        match input.take(1)? {
            _ if depth > limits::MACRO_DEPTH => None,
            b"@" => self.annotation(input, depth + 1),
            b"[" => (0..input.number()?).try_for_each(|_| self.element(input, depth + 1)),
            b"c" => self.descriptor(input.number()?),
            b"e" => self.descriptor(input.number()?).and(input.number().map(drop)),
            _ => input.number().map(drop),
        }
    }
}
