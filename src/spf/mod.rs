//! The STEP physical file of ISO 10303-21.

mod lexer;
mod read;
mod string;
mod write;

pub(crate) use lexer::{Lexer, is_binary, is_enumeration_item, is_keyword};
pub(crate) use read::{read, read_record};
pub(crate) use string::Strings;
pub(crate) use write::{Writer, write_instance, write_record, write_value};
