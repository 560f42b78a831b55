//! Changing an integer flag of the running HotSpot VM.
//!
//! HotSpot has no call for this, so the flag is found through its tables.
#![allow(unsafe_code)]

use std::ffi::{CStr, c_int};
use std::sync::atomic::{AtomicIsize, Ordering};

use super::tables::{self, read, text};

/// `JVMFlag::TYPE_intx`, a signed integer as wide as a pointer. Before Java 16 types were texts.
const INTX: c_int = 3;

/// Where the VM keeps its flags, and how each is laid out.
#[derive(Debug)]
pub(crate) struct Flags {
    first: *const u8,
    count: usize,
    size: usize,
    name_at: usize,
    value_at: usize,
    type_at: usize,
}

// SAFETY: it points at static data of the JVM, which only `IntegerFlag` writes, atomically.
unsafe impl Send for Flags {}

impl Flags {
    /// `None` if there is no JVM, or it does not describe its flags in the known way.
    pub fn of_vm() -> Option<Self> {
        let (fields, types) = tables::of_vm()?;
        let field = |name| fields.row(&[("TypeName", c"JVMFlag"), ("FieldName", name)]);
        let offset = |name| fields.number(field(name)?, "Offset");
        let (name_at, value_at, type_at) =
            (offset(c"_name")?, offset(c"_addr")?, offset(c"_type")?);
        if fields.text(field(c"_type")?, "TypeString")? != c"int" {
            return None;
        }
        let size = types.number(types.row(&[("TypeName", c"JVMFlag")])?, "Size")?;
        let first = fields.pointer(field(c"flags")?, "Address")?;
        let count = fields.pointer(field(c"numFlags")?, "Address")?;
        // SAFETY: those are the addresses of a static pointer and a static `size_t`.
        let (first, count) = unsafe { (read::<*const u8>(first, 0), read::<usize>(count, 0)) };
        Some(Self { first, count, size, name_at, value_at, type_at })
    }

    /// `None` if there is no such flag of that type.
    pub fn integer(&self, name: &CStr) -> Option<IntegerFlag> {
        // SAFETY: the tables say that there are `count` flags of this size and layout. An `intx`
        // flag's value is an aligned static that the VM reads a word at a time.
        unsafe {
            let mut flags = (0..self.count).map(|index| self.first.add(index * self.size));
            let flag = flags.find(|flag| text(*flag, self.name_at) == Some(name))?;
            let value = read::<*mut isize>(flag, self.value_at);
            (read::<c_int>(flag, self.type_at) == INTX && !value.is_null())
                .then(|| IntegerFlag(AtomicIsize::from_ptr(value)))
        }
    }
}

/// A flag of the type that HotSpot calls `intx`.
#[derive(Debug, Clone, Copy)]
pub(crate) struct IntegerFlag(&'static AtomicIsize);

impl IntegerFlag {
    /// Returns the former value.
    ///
    /// The VM checks nothing here. The flag must be one that it reads afresh at each use, and the
    /// value one that every such use copes with.
    pub fn replace(self, value: isize) -> isize {
        self.0.swap(value, Ordering::Relaxed)
    }
}
