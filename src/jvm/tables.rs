//! The tables in which libjvm describes its own data, for debuggers and profilers.
#![allow(unsafe_code)]

use std::ffi::{CStr, c_char};
use std::sync::atomic::{AtomicPtr, Ordering};

use libloading::Library;

use super::{create, jdk};

/// The releases whose data the tests have seen bear being written to.
const TESTED_RELEASES: [u32; 2] = [17, 25];

/// The tables of fields and of types. `None` unless the JVM is HotSpot, of a tested release.
pub(super) fn of_vm() -> Option<(Table, Table)> {
    of_release(jdk::system_property("java.specification.version").ok()??.parse().ok()?)
}

/// The same while the JVM is being created, and cannot say its release.
pub(super) fn of_release(feature: u32) -> Option<(Table, Table)> {
    let library = create::library().filter(|_| TESTED_RELEASES.contains(&feature))?;
    let fields = Table::exported(library, "gHotSpotVMStructs", "gHotSpotVMStructEntry")?;
    Some((fields, Table::exported(library, "gHotSpotVMTypes", "gHotSpotVMTypeEntry")?))
}

/// The JVM makes its heap after it has checked its flags, and just before it maps archives.
pub(super) fn has_heap(fields: &Table) -> Option<bool> {
    let row = fields.row(&[("TypeName", c"Universe"), ("FieldName", c"_collectedHeap")])?;
    let address = fields.pointer(row, "Address")?.cast_mut().cast();
    // SAFETY: that is an aligned static pointer, which the JVM sets once.
    Some(!unsafe { AtomicPtr::<u8>::from_ptr(address) }.load(Ordering::Acquire).is_null())
}

/// An exported array that ends at a row with no `TypeName`. Further symbols give its layout.
pub(super) struct Table {
    library: &'static Library,
    first: *const u8,
    layout_prefix: &'static str,
}

/// One row of a [`Table`].
#[derive(Clone, Copy)]
pub(super) struct Row(*const u8);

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
    pub(super) fn row(&self, wanted: &[(&str, &CStr)]) -> Option<Row> {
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

    pub(super) fn number(&self, row: Row, column: &str) -> Option<usize> {
        // SAFETY: callers name a column of type `uint64_t`.
        unsafe { read::<u64>(row.0, self.offset_of(column)?) }.try_into().ok()
    }

    pub(super) fn pointer(&self, row: Row, column: &str) -> Option<*const u8> {
        // SAFETY: callers name a column of pointers.
        Some(unsafe { read::<*const u8>(row.0, self.offset_of(column)?) })
            .filter(|to| !to.is_null())
    }

    pub(super) fn text(&self, row: Row, column: &str) -> Option<&'static CStr> {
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
pub(super) unsafe fn read<T>(base: *const u8, offset: usize) -> T {
    // SAFETY: the caller's promise.
    unsafe { base.add(offset).cast::<T>().read_unaligned() }
}

/// # Safety
/// That place must hold null or the address of a static C string.
pub(super) unsafe fn text(base: *const u8, offset: usize) -> Option<&'static CStr> {
    // SAFETY: the caller's promise.
    unsafe {
        let address = read::<*const c_char>(base, offset);
        (!address.is_null()).then(|| CStr::from_ptr(address))
    }
}
