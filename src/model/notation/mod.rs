//! How SPF spells a value (ISO 10303-21). Files, processing instructions and messages share this notation.

mod lexer;
mod string;
mod tokens;
mod unescape;
mod values;
mod write;

pub(crate) use lexer::{Empties, Lexer, Seen};
pub(crate) use string::Strings;
pub(crate) use tokens::{is_binary, is_enumeration_item, is_keyword, is_keyword_byte};
pub(crate) use write::{write_instance, write_record, write_value};
