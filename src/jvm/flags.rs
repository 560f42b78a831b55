//! Changing an integer flag of the running HotSpot VM.
//!
//! HotSpot has no call for this, but libjvm exports tables that describe its own data for
//! debuggers and profilers. Another VM lacks them, and then no flag is found.
#![allow(unsafe_code)]

use std::ffi::{CStr, c_char, c_int};
use std::sync::atomic::{AtomicIsize, Ordering};

use libloading::Library;

use super::create;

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

impl Flags {
    /// `None` if there is no JVM, or it does not describe its flags in the known way.
    pub fn of_vm() -> Option<Self> {
        let library = create::library()?;
        let fields = Table::exported(library, "gHotSpotVMStructs", "gHotSpotVMStructEntry")?;
        let types = Table::exported(library, "gHotSpotVMTypes", "gHotSpotVMTypeEntry")?;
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

/// An exported array that ends at a row with no `TypeName`. Further symbols give its layout.
struct Table {
    library: &'static Library,
    first: *const u8,
    layout_prefix: &'static str,
}

/// One row of a [`Table`].
#[derive(Clone, Copy)]
struct Row(*const u8);

impl Table {
    fn exported(
        library: &'static Library,
        name: &str,
        layout_prefix: &'static str,
    ) -> Option<Self> {
        // SAFETY: each of the tables is exported as a pointer to its first row.
        let first = unsafe { variable::<*const u8>(library, name) }?;
        (!first.is_null()).then_some(Self { library, first, layout_prefix })
    }

    fn layout(&self, suffix: &str) -> Option<usize> {
        // SAFETY: every stride and offset is exported as a `uint64_t`.
        let value =
            unsafe { variable::<u64>(self.library, &[self.layout_prefix, suffix].concat()) };
        value?.try_into().ok()
    }

    fn offset_of(&self, column: &str) -> Option<usize> {
        self.layout(&format!("{column}Offset"))
    }

    /// The first row that has these texts in these columns.
    fn row(&self, wanted: &[(&str, &CStr)]) -> Option<Row> {
        let (stride, end_mark) = (self.layout("ArrayStride")?, self.offset_of("TypeName")?);
        let located = |&(column, text)| Some((self.offset_of(column)?, text));
        let wanted: Vec<(usize, &CStr)> = wanted.iter().map(located).collect::<Option<_>>()?;
        // SAFETY: the columns hold texts, and no row after the end mark is reached.
        unsafe {
            let rows = (0..).map(|index| self.first.add(index * stride));
            rows.take_while(|row| text(*row, end_mark).is_some())
                .find(|row| wanted.iter().all(|&(at, wanted)| text(*row, at) == Some(wanted)))
                .map(Row)
        }
    }

    fn number(&self, row: Row, column: &str) -> Option<usize> {
        // SAFETY: callers name a column of type `uint64_t`.
        unsafe { read::<u64>(row.0, self.offset_of(column)?) }.try_into().ok()
    }

    fn pointer(&self, row: Row, column: &str) -> Option<*const u8> {
        // SAFETY: callers name a column of pointers.
        Some(unsafe { read::<*const u8>(row.0, self.offset_of(column)?) })
            .filter(|to| !to.is_null())
    }

    fn text(&self, row: Row, column: &str) -> Option<&'static CStr> {
        // SAFETY: callers name a column of texts.
        unsafe { text(row.0, self.offset_of(column)?) }
    }
}

/// # Safety
/// If the library exports `name`, it must be a variable of type `T`.
unsafe fn variable<T: Copy>(library: &Library, name: &str) -> Option<T> {
    // SAFETY: the caller's promise.
    unsafe { library.get::<*const T>(name).ok().map(|address| address.read()) }
}

/// # Safety
/// There must be a `T` at that place.
unsafe fn read<T>(base: *const u8, offset: usize) -> T {
    // SAFETY: the caller's promise.
    unsafe { base.add(offset).cast::<T>().read_unaligned() }
}

/// # Safety
/// That place must hold null or the address of a static C string.
unsafe fn text(base: *const u8, offset: usize) -> Option<&'static CStr> {
    // SAFETY: the caller's promise.
    unsafe {
        let address = read::<*const c_char>(base, offset);
        (!address.is_null()).then(|| CStr::from_ptr(address))
    }
}
