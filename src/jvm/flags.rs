//! Changing a flag of the running HotSpot VM.
//!
//! HotSpot has no call for this, so the flag is found through its tables.
#![allow(unsafe_code)]

use std::ffi::{CStr, c_int};
use std::sync::atomic::{AtomicBool, AtomicIsize, AtomicU32, Ordering};

use super::tables::{self, Table, read, text};

// Of `JVMFlag::FlagType`. Before Java 16 types were texts.
const BOOL: c_int = 0;
const UINT: c_int = 2;
/// This and the next are as wide as a pointer.
const INTX: c_int = 3;
const UINTX: c_int = 4;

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

impl Flags {
    /// `None` until the JVM of that release has checked its flags, which is early in its creation,
    /// and if it does not describe them in the known way.
    pub fn once_checked(feature: u32) -> Option<Self> {
        let (fields, types) = tables::of_release(feature)?;
        Self::described_by(&fields, &types).filter(|_| tables::has_heap(&fields) == Some(true))
    }

    pub(super) fn described_by(fields: &Table, types: &Table) -> Option<Self> {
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

    /// `None` if there is no such flag, or it is of another type.
    pub fn integer(&self, name: &CStr) -> Option<IntegerFlag> {
        let (kind, value) = self.find(name)?;
        // SAFETY: a flag's value is an aligned static of its type, which the VM reads at one go.
        unsafe {
            match kind {
                INTX | UINTX => Some(IntegerFlag::Word(AtomicIsize::from_ptr(value.cast()))),
                UINT => Some(IntegerFlag::Narrow(AtomicU32::from_ptr(value.cast()))),
                _ => None,
            }
        }
    }

    pub(super) fn switch(&self, name: &CStr) -> Option<Switch> {
        let (BOOL, value) = self.find(name)? else { return None };
        // SAFETY: that is a static byte which holds 0 or 1.
        Some(Switch(unsafe { AtomicBool::from_ptr(value.cast()) }))
    }

    /// The flag's type, and the address of its value.
    fn find(&self, name: &CStr) -> Option<(c_int, *mut u8)> {
        // SAFETY: the tables say that there are `count` flags of this size and layout.
        unsafe {
            let mut flags = (0..self.count).map(|index| self.first.add(index * self.size));
            let flag = flags.find(|flag| text(*flag, self.name_at) == Some(name))?;
            let value = read::<*mut u8>(flag, self.value_at);
            (!value.is_null()).then(|| (read(flag, self.type_at), value))
        }
    }
}

/// A flag that is on or off.
#[derive(Debug, Clone, Copy)]
pub(super) struct Switch(&'static AtomicBool);

impl Switch {
    pub fn is_on(self) -> bool {
        self.0.load(Ordering::Relaxed)
    }

    /// The VM checks nothing here. It must not have acted on the former value yet.
    pub fn turn_on(self) {
        self.0.store(true, Ordering::Relaxed);
    }
}

/// One flag can differ in width from release to release.
#[derive(Debug, Clone, Copy)]
pub(crate) enum IntegerFlag {
    Word(&'static AtomicIsize),
    Narrow(&'static AtomicU32),
}

impl IntegerFlag {
    /// Returns the former value.
    ///
    /// The VM checks nothing here. The flag must be one that it reads afresh at each use, and the
    /// value one that every such use copes with.
    pub fn replace(self, value: isize) -> isize {
        match self {
            Self::Word(flag) => flag.swap(value, Ordering::Relaxed),
            Self::Narrow(flag) => flag.swap(value as u32, Ordering::Relaxed) as isize,
        }
    }
}
