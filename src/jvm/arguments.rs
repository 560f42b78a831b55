//! The options that the JVM has read, and taking the launcher's hooks out of them.
//!
//! HotSpot lists `exit` and `abort` among its input arguments, and a program that passes those on
//! to another `java` would have it look for a class of that name.
#![allow(unsafe_code)]

use std::ffi::{CStr, c_char, c_int};

use super::tables::{self, Table};

/// Call it on the thread that is creating the JVM, once that has read its options.
pub(super) fn all(fields: &Table) -> Option<Vec<String>> {
    let (array, count) = statics(fields)?;
    // SAFETY: as for `hide`.
    unsafe {
        let text = |index| CStr::from_ptr(array.read().add(index).read()).to_string_lossy().into();
        Some((0..count.read() as usize).map(text).collect())
    }
}

/// Call it on the thread that has just created the JVM. `None` if they have to stay.
pub(super) fn hide(hooks: &[&CStr]) -> Option<()> {
    let (array, count) = statics(&tables::of_vm()?.0)?;
    // SAFETY: the tables give these statics those types: an array of `count` C strings, which the
    // JVM never changes or frees. Whoever reads meanwhile finds a valid string in every slot.
    unsafe {
        let (array, mut kept) = (array.read(), 0);
        for index in 0..count.read() as usize {
            let argument = array.add(index).read();
            if !hooks.contains(&CStr::from_ptr(argument)) {
                array.add(kept).write_volatile(argument);
                kept += 1;
            }
        }
        count.write_volatile(kept as c_int);
    }
    Some(())
}

/// The addresses of the array and of its length.
fn statics(fields: &Table) -> Option<(*const *mut *const c_char, *mut c_int)> {
    let address = |name, kind: &CStr| {
        let row =
            fields.row(&[("TypeName", c"Arguments"), ("FieldName", name), ("TypeString", kind)])?;
        fields.pointer(row, "Address")
    };
    let array = address(c"_jvm_args_array", c"char**")?;
    Some((array.cast(), address(c"_num_jvm_args", c"int")?.cast_mut().cast()))
}
