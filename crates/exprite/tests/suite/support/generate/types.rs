//! The types that the generator aims for.

#[derive(Clone, Copy, PartialEq)]
pub enum Type {
    Number,
    Boolean,
    String,
    Array,
    Object,
}
