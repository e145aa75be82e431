//! Decides the release, apart from the layout: Revit writes IFC4 in the old envelope, under an older namespace still.

use super::envelope::Envelope;
use super::events::{Events, Token};
use super::tree::local;
use crate::base::{Code, Fault, Location, Warning};
use crate::io::input::{Part, ReadOptions, STALE, Text, choose_release};
use crate::model::{Field, Records};
use crate::schema::{Declaration, Entity, Release, Schema};

/// How much of the instances is looked at where the envelope is not to be trusted.
const SAMPLE: usize = 256 * 1024;

/// The header and the release, given the text that starts with the first instance.
pub(super) fn decide(
    envelope: &Envelope,
    input: Text<'_>,
    options: &ReadOptions,
    part: &mut Part,
) -> Result<(Records, Release), Fault> {
    let mut header = envelope.instructed();
    let named = envelope.schema_name.as_deref().and_then(Release::nearest);
    let hint = named.or(envelope.configuration).or(envelope.namespace);
    let instructed = Release::nearest(header.schema_name()).unwrap_or(Release::Ifc4);
    let mut warn = |code, message: String| part.warn(0, "", Warning::new(code, message, Location::default()));
    if !envelope.instructs(Field::SCHEMA) || hint.is_some_and(|hint| hint != instructed) {
        let mut release = hint.unwrap_or(if envelope.is_old { Release::Ifc2x3 } else { Release::Ifc4 });
        if options.release.is_none() && (envelope.is_old || hint.is_none()) {
            if !input.last && input.text.len() < SAMPLE {
                return Err(Fault::eof(0, "here"));
            }
            let end = (0..=SAMPLE.min(input.text.len())).rfind(|&end| input.text.is_char_boundary(end)).unwrap_or(0);
            release = best_fit(&input.text[..end], release);
            if hint != Some(release) {
                warn(
                    Code::SchemaName,
                    format!("going by its content, the file is read as {release}; `--schema` picks another release"),
                );
            }
        }
        if envelope.instructs(Field::SCHEMA) {
            warn(Code::StaleInstruction, STALE.into());
        }
        let name = envelope.schema_name.as_deref().filter(|_| named == Some(release));
        header.set_text(Field::SCHEMA, name.unwrap_or(release.name()));
    }
    let release = choose_release(&mut header, options, 0, &mut part.notes)?;
    envelope.apply_elements(&mut header, release, part);
    Ok((header, release))
}

/// The release that lacks the fewest of the sample's names. A tie goes to `hint`.
fn best_fit(sample: &str, hint: Release) -> Release {
    if misfits(sample, hint.schema()) == 0 {
        return hint;
    }
    let candidates = [hint, Release::Ifc4, Release::Ifc2x3, Release::Ifc4x3, Release::Ifc4x1, Release::Ifc4x2];
    candidates.into_iter().min_by_key(|release| misfits(sample, release.schema())).unwrap_or(hint)
}

fn misfits(sample: &str, schema: &Schema) -> usize {
    let lacks = |entity: &Entity, name: &str| {
        schema.position(entity, name).is_none() && schema.inverse_named(entity, name).is_none()
    };
    let (mut events, mut open, mut count) = (Events::new(sample, 0), Vec::<Option<&Entity>>::new(), 0);
    loop {
        match events.next() {
            Ok(Token::Start(tag)) => {
                let name = local(tag.name()).trim_end_matches("-wrapper");
                let found = schema.find(name);
                let entity =
                    if let Some(Declaration::Entity(index)) = found { Some(schema.entity(index)) } else { None };
                count += usize::from(match open.last() {
                    _ if name.starts_with("Ifc") => found.is_none(),
                    Some(Some(parent)) => lacks(parent, name),
                    _ => false,
                });
                let names =
                    tag.attributes().map_while(Result::ok).filter(|pair| pair.key.starts_with(char::is_uppercase));
                count += names.filter(|pair| entity.is_some_and(|entity| lacks(entity, pair.key))).count();
                open.extend((!tag.is_empty).then_some(entity));
            }
            Ok(Token::End(_)) => _ = open.pop(),
            Ok(Token::Eof) | Err(_) => return count,
            Ok(_) => {}
        }
    }
}
