//! How SPF spells a value (ISO 10303-21). Files, processing instructions and messages share this notation.

mod lexer;
mod string;
mod write;

pub(crate) use lexer::{Lexer, is_binary, is_enumeration_item, is_keyword};
pub(crate) use string::Strings;
pub(crate) use write::{write_instance, write_record, write_value};
