//! Metadata that is not UTF-8. The interface allows any bytes, but arrow-rs holds only strings, so
//! such a block passes through it in hexadecimal, under one key.

use arrow_array::ffi::FFI_ArrowSchema;
use arrow_schema::{ArrowError, Field};
use std::ffi::c_char;

const KEY: &str = "exprite:binary_metadata";

/// The first fields of the C data interface's `ArrowSchema`.
#[repr(C)]
struct RawSchema {
    format: *const c_char,
    name: *const c_char,
    metadata: *mut u8,
    flags: i64,
    n_children: i64,
    children: *mut *mut RawSchema,
    dictionary: *mut RawSchema,
}

/// # Safety
///
/// `schema` must be live, and not borrowed.
pub unsafe fn import_field(schema: *mut FFI_ArrowSchema) -> Result<Field, ArrowError> {
    let mut replaced = Vec::new();
    // SAFETY: the caller vouches for the schema, which has its own metadata back before this returns.
    unsafe {
        for node in with_metadata(schema.cast()) {
            let (block, strings) = read((*node).metadata);
            if strings.iter().any(|bytes| str::from_utf8(bytes).is_err()) {
                let mut encoded = encoded(block);
                let own = std::mem::replace(&mut (*node).metadata, encoded.as_mut_ptr());
                replaced.push((node, own, encoded));
            }
        }
        let field = Field::try_from(&*schema);
        replaced.into_iter().for_each(|(node, own, _)| (*node).metadata = own);
        field
    }
}

pub fn export_field(field: &Field) -> Result<FFI_ArrowSchema, ArrowError> {
    let mut schema = FFI_ArrowSchema::try_from(field)?;
    // SAFETY: the schema is live and owns its metadata, and a block is shorter than its encoding.
    unsafe {
        for node in with_metadata((&raw mut schema).cast()) {
            if let [key, digits] = read((*node).metadata).1[..]
                && key == KEY.as_bytes()
                && let Some(block) = decoded(digits)
            {
                (*node).metadata.copy_from_nonoverlapping(block.as_ptr(), block.len());
            }
        }
    }
    Ok(schema)
}

/// Those of `root` and the schemas below it that have metadata.
///
/// # Safety
///
/// `root` must be live.
unsafe fn with_metadata(root: *mut RawSchema) -> Vec<*mut RawSchema> {
    let (mut found, mut pending) = (Vec::new(), vec![root]);
    while let Some(node) = pending.pop() {
        // SAFETY: the children and the dictionary of a live schema are live.
        unsafe {
            found.extend((!(*node).metadata.is_null()).then_some(node));
            pending.extend((0..(*node).n_children as usize).map(|at| *(*node).children.add(at)));
            pending.extend(Some((*node).dictionary).filter(|values| !values.is_null()));
        }
    }
    found
}

/// A whole block of metadata, and its keys and values in turn.
///
/// # Safety
///
/// `start` must point at a count of pairs and so many pairs of counted strings, which outlive the result.
unsafe fn read<'m>(start: *const u8) -> (&'m [u8], Vec<&'m [u8]>) {
    // SAFETY: the caller vouches for the layout.
    unsafe {
        let count_at =
            |offset: usize| start.add(offset).cast::<i32>().read_unaligned().max(0) as usize;
        let mut end = size_of::<i32>();
        let strings = Vec::from_iter((0..2 * count_at(0)).map(|_| {
            let (first, len) = (end + size_of::<i32>(), count_at(end));
            end = first + len;
            std::slice::from_raw_parts(start.add(first), len)
        }));
        (std::slice::from_raw_parts(start, end), strings)
    }
}

/// A block of one pair, whose value is `block`.
fn encoded(block: &[u8]) -> Vec<u8> {
    let digits: String = block.iter().map(|byte| format!("{byte:02x}")).collect();
    let count = |count: usize| (count as i32).to_ne_bytes();
    [&count(1), &count(KEY.len()), KEY.as_bytes(), &count(digits.len()), digits.as_bytes()].concat()
}

/// The block that `digits` spell, if it is well formed. A table's own metadata may have any key.
fn decoded(digits: &[u8]) -> Option<Vec<u8>> {
    let byte = |pair| u8::from_str_radix(str::from_utf8(pair).ok()?, 16).ok();
    let block: Vec<u8> = digits.chunks(2).map(byte).collect::<Option<_>>()?;
    fn counted(bytes: &[u8]) -> Option<(usize, &[u8])> {
        let (count, rest) = bytes.split_first_chunk()?;
        Some((i32::from_ne_bytes(*count).try_into().ok()?, rest))
    }
    let (pairs, strings) = counted(&block)?;
    let rest = (0..2 * pairs)
        .try_fold(strings, |rest, _| counted(rest).and_then(|(len, rest)| rest.get(len..)))?;
    rest.is_empty().then_some(block)
}
